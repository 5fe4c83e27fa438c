# Keeps gcc from merging the interpreter's computed gotos into one, which would defeat branch prediction.
$(BUILD)/obj/interp/loop_%.o: COMPILE_FLAGS += $(if $(findstring clang,$(CC)),,-fno-gcse -fno-crossjumping -fno-tree-vectorize)
