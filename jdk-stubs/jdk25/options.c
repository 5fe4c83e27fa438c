/* The options that only this release's HotSpot has, or has with another default. */
#include "jdk-stubs/release.h"
#include "vm/library.h"

static const char only_in_25[] =
    "-AOTAdapterCaching AOTCache= AOTCacheOutput= +AOTCacheParallelRelocation -AOTClassLinking AOTCodeMaxSize=10485760 "
    "-AOTCompileEagerly AOTConfiguration= -AOTInvokeDynamicLinking AOTMode= -AOTPrintTrainingInfo -AOTRecordTraining "
    "-AOTReplayTraining -AOTStubCaching -AOTVerifyTrainingData -AbortVMOnAOTCodeFailure "
    "AbortVMOnSafepointTimeoutDelay=0 -AlwaysPreTouchStacks +AlwaysRecordEvolDependencies -AutoCreateSharedArchive "
    "AutoVectorizationOverrideProfitability=1 -CIPrintCompilerName -CaptureBailoutInformation CodeEntryAlignment=32 "
    "+DelayCompilerStubsGeneration -DeoptimizeOnAllocationException +DoJVMTIVirtualThreadTransitions "
    "+DuplicateBackedge -EnableX86ECoreOpts -ErrorLogSecondaryErrorDetails FullGCHeapDumpLimit=0 "
    "G1NumCardsCostSampleThreshold=1000 G1NumCodeRootsCostSampleThreshold=100 G1NumCollectionsKeepPinned=8 "
    "G1OldCSetGroupSize=5 G1RemSetArrayOfCardsEntries=0 G1RemSetCoarsenHowlBitmapToHowlFullPercent=90 "
    "G1RemSetCoarsenHowlToFullPercent=90 G1RemSetFreeMemoryKeepExcessRatio=0.1 "
    "G1RemSetFreeMemoryRescheduleDelayMillis=10 G1RemSetFreeMemoryStepDurationMillis=1.0 G1RemSetHowlMaxNumBuckets=8 "
    "G1RemSetHowlNumBuckets=0 G1RestoreRetainedRegionChunksPerWorker=16 G1RetainRegionLiveThresholdPercent=85 "
    "+G1UseConcRefinement GCCardSizeInBytes=512 GuaranteedSafepointInterval=0 InlineFrequencyRatio=0.25 "
    "+InlineSecondarySupersTest -IntelJccErratumMitigation JVMCICompilerIdleDelay=1000 JVMCINativeLibraryErrorFile= "
    "JVMCINativeLibraryThreadFraction=0.66 JVMCIThreadsPerNativeLibraryRuntime=1 +LibJVMCICompilerThreadHidden "
    "LightweightFastLockingSpins=13 LockingMode=2 LogClassLoadingCauseFor= +LoopMultiversioning MallocLimit= "
    "+MergeStores MinInlineFrequencyRatio=0.0085 NmethodSweepActivity=4 +OptimizeUnstableIf "
    "-PrintCompilerMemoryStatisticsAtExit -PrintMemoryMapAtExit -PrintVMInfoAtExit +ProfileExceptionHandlers "
    "+ReduceAllocationMerges -ReplayCompiles -ReplayIgnoreInitErrors -ReplayReduce ReplaySuppressInitializers=2 "
    "SafepointTimeoutDelay=10000.0 SelfDestructTimer=0.0 ServiceThreadCleanupInterval=1000 "
    "ShenandoahAgingCyclePeriod=1 +ShenandoahAllowOldMarkingPreemption -ShenandoahCardBarrier "
    "ShenandoahCoalesceChance=0 ShenandoahDoNotIgnoreGrowthAfterYoungCycles=50 ShenandoahExpediteMixedThreshold=10 "
    "ShenandoahExpeditePromotionsThreshold=5 +ShenandoahGenerationalAdaptiveTenuring "
    "-ShenandoahGenerationalCensusAtEvac +ShenandoahGenerationalCensusIgnoreOlderCohorts "
    "ShenandoahGenerationalHumongousReserve=0 ShenandoahGenerationalMaxTenuringAge=15 "
    "ShenandoahGenerationalMinTenuringAge=1 ShenandoahGenerationalTenuringCohortPopulationThreshold=4096 "
    "ShenandoahGenerationalTenuringMortalityRateThreshold=0.1 ShenandoahGuaranteedOldGCInterval=600000 "
    "ShenandoahGuaranteedYoungGCInterval=300000 ShenandoahIgnoreGarbageThreshold=5 "
    "ShenandoahIgnoreOldGrowthBelowPercentage=10 ShenandoahImmediateThreshold=70 ShenandoahMaxYoungPercentage=100 "
    "ShenandoahMinOldGenGrowthPercent=12.5 ShenandoahMinYoungPercentage=20 ShenandoahMinimumOldTimeMs=100 "
    "ShenandoahNoProgressThreshold=5 ShenandoahOldCompactionReserve=8 ShenandoahOldEvacRatioPercent=75 "
    "ShenandoahOldEvacWaste=1.4 ShenandoahOldGarbageThreshold=15 ShenandoahParallelRegionStride=0 "
    "ShenandoahPromoEvacWaste=1.2 -ShowCarrierFrames -SkipTier2IfPossible -StressIncrementalInlining "
    "-StressMacroExpansion -StressSecondarySupers -StressUnstableIfTraps SuperWordAutomaticAlignment=1 "
    "SuperWordStoreToLoadForwardingFailureDetection=16 SweeperThreshold=15.0 Tier0ProfileDelayFactor=100.0 "
    "Tier2ProfileDelayFactor=250.0 -TraceDeoptimization TypeProfileSubTypeCheckCommonThreshold=50 -UseAPX "
    "+UseChaCha20Intrinsics -UseCompactObjectHeaders +UseCompressedClassPointers +UseCopySignIntrinsic "
    "+UseDilithiumIntrinsics -UseGraalJIT +UseIntPolyIntrinsics +UseKyberIntrinsics +UseMadvPopulateWrite "
    "-UseObjectMonitorTable +UsePoly1305Intrinsics +UseSHA3Intrinsics UseSSE=4 +UseSecondarySupersCache "
    "+UseSecondarySupersTable +UseStoreStoreForCtor -UseSystemMemoryBarrier +UseThreadsLockThrottleLock "
    "+UseVectorizedHashCodeIntrinsic UserThreadWaitAttemptsAtExit=30 +VMContinuations VerifyConstraintCasts=0 "
    "-VerifySecondarySupers X86ICacheSync=3 +ZBufferStoreBarriers ZCollectionIntervalMajor=-1.0 "
    "ZCollectionIntervalMinor=-1.0 -ZCollectionIntervalOnly ZFragmentationLimit=5.0 ZIndexDistributorStrategy=0 "
    "ZOldGCThreads=0 -ZStressFastMediumPageAllocation ZTenuringThreshold=-1 +ZUseMediumPageSizeRange "
    "-ZVerifyRemembered ZYoungCompactionLimit=25.0 ZYoungGCThreads=0 "
    "DumpSharedSpaces DynamicDumpSharedSpaces MetaspaceReclaimPolicy PerfDataSamplingInterval RequireSharedSpaces "
    "UseLinuxPosixThreadCPUClocks UseSharedSpaces ZGenerational ZMarkStackSpaceLimit "
    /* HotSpot 25 refuses these, but scripts that were written for the image on 17 have them. */
    "BiasedLockingStartupDelay GCLockerRetryAllocationCount MaxGCMinorPauseMillis OldSize "
    "PreferContainerQuotaForCPUCount "
    "ScavengeBeforeFullGC ShenandoahElasticTLAB ShenandoahHumongousThreshold ShenandoahLoopOptsAfterExpansion "
    "ShenandoahNMethodBarrier ShenandoahSelfFixing ShenandoahSuspendibleWorkers ShenandoahUnloadClassesFrequency "
    "SuspendRetryCount TraceSuspendWaitFailures UseCounterDecay UseHugeTLBFS ";

const char *const library_hotspot_flags[] = {shared_hotspot_flags, only_in_25, NULL};

const LibraryOption library_options[] = {
    {"--illegal-native-access=", "allow, warn, deny", "jdk.module.illegal.native.access"},
    {"--sun-misc-unsafe-memory-access=", "allow, warn, debug, deny", "sun.misc.unsafe.memory.access"},
    {"--finalization=", "enabled, disabled", NULL},
    {0},
};
