/* The HotSpot flags that existing command lines carry. These lists are asked only about names that no flag table has,
 * so a module can give one of them a meaning without a change here. */
#include "vm/options/parser.h"

#include <string.h>

static const char *const needless[] = {"UnlockDiagnosticVMOptions", "UnlockExperimentalVMOptions", "UseShenandoahGC",
                                       NULL};

static const char *const collectors[] = {"UseConcMarkSweepGC", "UseEpsilonGC",  "UseG1GC",
                                         "UseParNewGC",        "UseParallelGC", "UseParallelOldGC",
                                         "UseSerialGC",        "UseZGC",        NULL};

/* The tuning of other collectors, and of HotSpot's compilation tiers. */
static const char *const families[] = {"CMS", "G1", "Tier0", "Tier2", "Tier3", "Tier4", NULL};

/* clang-format off */
static const char *const without_effect[] = {
    "ActiveProcessorCount", "AdaptiveSizePolicyWeight", "AggressiveHeap", "AggressiveOpts", "AllocateHeapAt",
    "AllocatePrefetchStyle", "AllowRedefinitionToAddDeleteMethods", "AlwaysActAsServerClassMachine",
    "ArchiveClassesAtExit", "AutoCreateSharedArchive", "BackgroundCompilation", "BiasedLockingStartupDelay",
    "CICompilerCount", "ClassUnloading", "ClassUnloadingWithConcurrentMark", "CompactStrings", "CompileCommand",
    "CompileCommandFile", "CompileOnly", "CompileThreshold", "CompileThresholdScaling", "CompilerThreadStackSize",
    "CompressedClassSpaceSize", "CreateCoredumpOnCrash", "DebugNonSafepoints", "DisableAttachMechanism",
    "DisableExplicitGC", "DisplayVMOutputToStderr", "DisplayVMOutputToStdout", "DoEscapeAnalysis",
    "DontCompileHugeMethods", "EliminateAllocations", "EliminateLocks", "EnableDynamicAgentLoading", "EnableJVMCI",
    "ExitOnFullCodeCache", "ExplicitGCInvokesConcurrent", "ExtensiveErrorReports", "FlightRecorder",
    "FlightRecorderOptions", "FreqInlineSize", "GCHeapFreeLimit", "GCLockerRetryAllocationCount", "GCLogFileSize",
    "GCPauseIntervalMillis", "GCTimeLimit", "GCTimeRatio", "GuaranteedSafepointInterval", "HeapDumpAfterFullGC",
    "HeapDumpBeforeFullGC", "HeapDumpOnOutOfMemoryError", "HeapDumpPath", "InitialCodeCacheSize", "InitialRAMFraction",
    "InitialRAMPercentage", "InitialSurvivorRatio", "InitialTenuringThreshold", "InitiatingHeapOccupancyPercent",
    "Inline", "InlineSmallCode", "LargePageSizeInBytes", "LogCompilation", "LogFile", "LogVMOutput",
    "LoopStripMiningIter", "LoopUnrollLimit", "MaxFDLimit", "MaxGCMinorPauseMillis", "MaxGCPauseMillis",
    "MaxHeapFreeRatio", "MaxInlineLevel", "MaxInlineSize", "MaxMetaspaceFreeRatio", "MaxMetaspaceSize", "MaxNewSize",
    "MaxNodeLimit", "MaxPermSize", "MaxRAM", "MaxRAMFraction", "MaxTenuringThreshold", "MetaspaceSize",
    "MinHeapFreeRatio", "MinHeapSize", "MinMetaspaceFreeRatio", "MinRAMFraction", "MinRAMPercentage",
    "NativeMemoryTracking", "NeverActAsServerClassMachine", "NewRatio", "NewSize", "NmethodSweepActivity",
    "NodeLimitFudgeFactor", "NonNMethodCodeHeapSize", "NonProfiledCodeHeapSize", "NumberOfGCLogFiles",
    "ObjectAlignmentInBytes", "OldSize", "OmitStackTraceInFastThrow", "OnError", "OnOutOfMemoryError",
    "OptimizeStringConcat", "ParallelRefProcEnabled", "PerfDisableSharedMem", "PermSize",
    "PreferContainerQuotaForCPUCount", "PreserveFramePointer", "PretenureSizeThreshold", "PrintAdaptiveSizePolicy",
    "PrintClassHistogram", "PrintCodeCache", "PrintConcurrentLocks", "PrintGCApplicationConcurrentTime",
    "PrintGCApplicationStoppedTime", "PrintGCCause", "PrintGCDateStamps", "PrintGCTimeStamps", "PrintHeapAtGC",
    "PrintInlining", "PrintNMTStatistics", "PrintPromotionFailure", "PrintReferenceGC", "PrintStringTableStatistics",
    "PrintTenuringDistribution", "PrintVMOptions", "ProfiledCodeHeapSize", "ReservedCodeCacheSize", "ResizePLAB",
    "ResizeTLAB", "ScavengeBeforeFullGC", "SegmentedCodeCache", "SharedArchiveFile",
    "ShenandoahAdaptiveDecayFactor", "ShenandoahAdaptiveInitialConfidence", "ShenandoahAdaptiveInitialSpikeThreshold",
    "ShenandoahAdaptiveSampleFrequencyHz", "ShenandoahAdaptiveSampleSizeSeconds", "ShenandoahAllocSpikeFactor",
    "ShenandoahAllocationThreshold", "ShenandoahAlwaysClearSoftRefs", "ShenandoahCASBarrier", "ShenandoahCloneBarrier",
    "ShenandoahControlIntervalAdjustPeriod", "ShenandoahControlIntervalMax", "ShenandoahControlIntervalMin",
    "ShenandoahCriticalFreeThreshold", "ShenandoahDegeneratedGC", "ShenandoahElasticTLAB", "ShenandoahEvacReserve",
    "ShenandoahEvacReserveOverflow", "ShenandoahEvacWaste", "ShenandoahFullGCThreshold", "ShenandoahGarbageThreshold",
    "ShenandoahGuaranteedGCInterval", "ShenandoahHumongousMoves", "ShenandoahHumongousThreshold", "ShenandoahIUBarrier",
    "ShenandoahImmediateThreshold", "ShenandoahImplicitGCInvokesConcurrent", "ShenandoahInitFreeThreshold",
    "ShenandoahLearningSteps", "ShenandoahLoadRefBarrier", "ShenandoahLoopOptsAfterExpansion",
    "ShenandoahMarkLoopStride", "ShenandoahMarkScanPrefetch", "ShenandoahMaxRegionSize",
    "ShenandoahMaxSATBBufferFlushes", "ShenandoahMinFreeThreshold", "ShenandoahMinRegionSize",
    "ShenandoahNMethodBarrier", "ShenandoahPacing", "ShenandoahPacingCycleSlack", "ShenandoahPacingIdleSlack",
    "ShenandoahPacingMaxDelay", "ShenandoahPacingSurcharge", "ShenandoahParallelRegionStride",
    "ShenandoahRegionSampling", "ShenandoahRegionSamplingRate", "ShenandoahRegionSize", "ShenandoahSATBBarrier",
    "ShenandoahSATBBufferSize", "ShenandoahSelfFixing", "ShenandoahStackWatermarkBarrier",
    "ShenandoahSuspendibleWorkers", "ShenandoahTargetNumRegions", "ShenandoahUncommit", "ShenandoahUncommitDelay",
    "ShenandoahUnloadClassesFrequency", "ShenandoahVerifyLevel", "ShrinkHeapInSteps", "SoftMaxHeapSize",
    "SoftRefLRUPolicyMSPerMB", "StackShadowPages", "StartAttachListener", "StartFlightRecording", "StringTableSize",
    "SurvivorRatio", "TLABSize", "TargetSurvivorRatio", "ThreadPriorityPolicy", "TieredCompilation",
    "TieredStopAtLevel", "TypeProfileWidth", "UseAES", "UseAESIntrinsics", "UseAVX", "UseAdaptiveSizePolicy",
    "UseBiasedLocking", "UseCMSInitiatingOccupancyOnly", "UseCodeCacheFlushing", "UseCompressedClassPointers",
    "UseCompressedOops", "UseCondCardMark", "UseContainerSupport", "UseCountedLoopSafepoints", "UseCounterDecay",
    "UseDynamicNumberOfCompilerThreads", "UseDynamicNumberOfGCThreads", "UseFastAccessorMethods",
    "UseFastUnorderedTimeStamps", "UseGCLogFileRotation", "UseGCOverheadLimit", "UseHugeTLBFS", "UseJVMCICompiler",
    "UseLargePages", "UseNUMA", "UseNUMAInterleaving", "UseOnStackReplacement", "UsePerfData", "UseSSE",
    "UseSharedSpaces", "UseStringDeduplication", "UseSuperWord", "UseTLAB", "UseThreadPriorities", "UseVectorCmov",
    "VMThreadStackSize", "VerifyAfterGC", "VerifyBeforeGC", "ZAllocationSpikeTolerance", "ZCollectionInterval",
    "ZUncommit", "ZUncommitDelay",
    NULL,
};
/* clang-format on */

static bool is_listed(const char *const *list, const char *name) {
    for (; *list != NULL; list++) {
        if (strcmp(*list, name) == 0) {
            return true;
        }
    }
    return false;
}

static bool is_in_family(const char *name) {
    for (const char *const *family = families; *family != NULL; family++) {
        if (strncmp(name, *family, strlen(*family)) == 0) {
            return true;
        }
    }
    return false;
}

HotSpotFlagKind hotspot_flag_kind(const char *name) {
    if (is_listed(needless, name)) {
        return HOTSPOT_FLAG_NEEDLESS;
    }
    if (is_listed(collectors, name)) {
        return HOTSPOT_FLAG_COLLECTOR;
    }
    return is_listed(without_effect, name) || is_in_family(name) ? HOTSPOT_FLAG_NO_EFFECT : HOTSPOT_FLAG_UNKNOWN;
}

void hotspot_flag_suggest(Suggestion *suggestion) {
    for (const char *const *name = needless; *name != NULL; name++) {
        suggestion_consider(suggestion, *name);
    }
    for (const char *const *name = without_effect; *name != NULL; name++) {
        suggestion_consider(suggestion, *name);
    }
}
