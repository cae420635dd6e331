"""What the processor that we compile for can do."""

from numba.core.registry import cpu_target

CACHE_LINE = 64  # bytes


def processor_has(feature: str) -> bool:
    """Tell whether compiled code may use an LLVM feature, such as `avx512f`.

    This asks numba's private code generator, since only that honours NUMBA_CPU_FEATURES. If a
    numba release moves it, we answer no: results stay the same, and only speed is lost.
    """
    try:
        features: str = cpu_target.target_context.codegen().magic_tuple()[2]
    except (AttributeError, IndexError):
        return False
    return f"+{feature}" in features.split(",")


HAS_AVX512 = processor_has("avx512f")
