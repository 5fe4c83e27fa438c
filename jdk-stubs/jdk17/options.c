/* The options that only this release's HotSpot has, or has with another default. */
#include "jdk-stubs/release.h"
#include "vm/library.h"

static const char only_in_17[] =
    "AdaptiveSizePolicyCollectionCostMargin=50 AliasLevel=3 -AlwaysLockClassLoader "
    "ArrayAllocatorMallocLimit=18446744073709551615 BaseFootPrintEstimate=268435456 "
    "BiasedLockingBulkRebiasThreshold=20 BiasedLockingBulkRevokeThreshold=40 BiasedLockingDecayTime=25000 "
    "BiasedLockingStartupDelay=0 -CriticalJNINatives +DoReserveCopyInSuperWord -DontYieldALot -DumpSharedSpaces "
    "-DynamicDumpSharedSpaces +DynamicallyResizeSystemDictionaries -ExpandSubTypeCheckAtParseTime "
    "-ExtendedDTraceProbes +FilterSpuriousWakeups G1ConcRSHotCardLimit=4 G1ConcRSLogCacheSize=10 "
    "G1ConcRefinementGreenZone=0 G1ConcRefinementRedZone=0 G1ConcRefinementServiceIntervalMillis=300 "
    "G1ConcRefinementThresholdStep=2 G1ConcRefinementYellowZone=0 +G1EagerReclaimHumongousObjects "
    "+G1EagerReclaimHumongousObjectsWithStaleRefs G1RSetRegionEntries=0 G1RSetSparseRegionEntries=0 "
    "+G1UseAdaptiveConcRefinement +G1UsePreventiveGC -G1VerifyRSetsDuringFullGC GCLockerEdenExpansionPercent=5 "
    "GCLockerRetryAllocationCount=2 +GCParallelVerificationEnabled GuaranteedSafepointInterval=1000 "
    "HeapFirstMaximumCompactionCount=3 HotMethodDetectionLimit=100000 InitialRAMFraction=64 "
    "InlineCacheBufferSize=10240 InlineFrequencyCount=100 +InlineNIOCheckIndex +IntelJccErratumMitigation "
    "-LogTouchedMethods MallocMaxTestWords=0 MaxGCMinorPauseMillis=18446744073709551615 MaxRAMFraction=4 "
    "-MetaspaceGuardAllocations +MetaspaceHandleDeallocations MetaspaceReclaimPolicy=balanced MinInliningThreshold=250 "
    "MinRAMFraction=2 NUMAPageScanRate=256 NmethodSweepActivity=10 OldSize=5452592 ParallelOldDeadWoodLimiterMean=50 "
    "ParallelOldDeadWoodLimiterStdDev=80 PerfDataSamplingInterval=50 -PostLoopMultiversioning "
    "+PreferContainerQuotaForCPUCount PrefetchFieldsAhead=-1 -PreserveAllAnnotations -PrintBiasedLockingStatistics "
    "-PrintMethodFlushingStatistics -PrintPreciseBiasedLockingStatistics -PrintPreciseRTMLockingStatistics "
    "-PrintSharedDictionary -PrintTouchedMethodsAtExit ProcessDistributionStride=4 RTMAbortRatio=50 "
    "RTMAbortThreshold=1000 RTMLockingCalculationDelay=0 RTMLockingThreshold=10000 RTMRetryCount=5 "
    "RTMSpinLoopCount=100 RTMTotalCountIncrRate=64 RefDiscoveryPolicy=0 +RegisterFinalizersAtInit -RequireSharedSpaces "
    "SafepointTimeoutDelay=10000 +ScavengeBeforeFullGC SelfDestructTimer=0 +ShenandoahElasticTLAB "
    "ShenandoahHumongousThreshold=100 -ShenandoahIUBarrier ShenandoahImmediateThreshold=90 "
    "+ShenandoahLoopOptsAfterExpansion +ShenandoahNMethodBarrier ShenandoahParallelRegionStride=1024 "
    "+ShenandoahSelfFixing +ShenandoahSuspendibleWorkers ShenandoahUnloadClassesFrequency=1 -StressCodeAging "
    "SweeperThreshold=0.5 +TLABStats -TimeLinearScan -UseBiasedLocking +UseCodeAging -UseCompressedClassPointers "
    "-UseContainerCpuShares -UseCopySignIntrinsic +UseCounterDecay +UseEmptySlotsInSupers -UseHeavyMonitors "
    "-UseHugeTLBFS +UseLinuxPosixThreadCPUClocks +UseNotificationThread +UseOptoBiasInlining -UseRTMDeopt "
    "-UseRTMForStackLocks -UseRTMLocking +UseRTMXendForLockBusy -UseSHA3Intrinsics -UseSHM UseSSE=99 +UseSharedSpaces "
    "+UseVtableBasedCHA VerifyGCLevel=0 +VerifyObjectStartArray -VerifyRememberedSets ZFragmentationLimit=25.0 "
    "ZMarkStackSpaceLimit=8589934592 -ZVerifyViews "
    "AssertOnSuspendWaitFailure SuspendRetryCount SuspendRetryDelay TraceSuspendWaitFailures ";

const char *const library_hotspot_flags[] = {shared_hotspot_flags, only_in_17, NULL};

const LibraryOption library_options[] = {{0}};
