# The encoder's tests read their code back with Zydis.
$(BUILD)/tests/unit/jit_backend: UNIT_LIBRARIES := -lZydis
