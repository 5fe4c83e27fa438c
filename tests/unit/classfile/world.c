/* One loader holds all classes, so a run-time package is just a name. */
#include "tests/unit/classfile/world.h"

#include "classfile/code/flow.h"
#include "classfile/code/null_message.h"
#include "classfile/code/reference_map.h"
#include "classfile/code/subroutines.h"
#include "classfile/error.h"

#include <stdio.h>
#include <stdlib.h>

/* make/fuzz.mk passes in the real one. */
#ifndef JDK_MODULES
#define JDK_MODULES "build/image/lib/modules"
#endif

#define NOT_FOUND "java/lang/NoClassDefFoundError"
enum { MAX_HIERARCHY_DEPTH = 100 };

typedef struct {
    VerifierHost host;
    Verdict *verdict;
    const Symbol *missing;
} Host;

static Arena arena;
static HashMap classes;

const JImage *world_image(void) {
    static JImage *image;
    char *error = NULL;
    if (image == NULL && (image = jimage_open(JDK_MODULES, &error)) == NULL) {
        FATAL("%s", error);
    }
    return image;
}

static size_t package_length(const Symbol *name) {
    const char *slash = strrchr(name->text, '/');
    return slash == NULL ? 0 : (size_t)(slash - name->text);
}

static ClassFile *find(const Symbol *name) {
    ClassFile *file = hash_map_get(&classes, name);
    const char *module = file != NULL ? NULL : jimage_package_module(world_image(), name->text, package_length(name));
    ByteSpan bytes = module == NULL ? (ByteSpan){0} : jimage_find_class(world_image(), module, name->text);
    if (bytes.bytes != NULL) {
        file = class_file_parse(&arena, bytes.bytes, bytes.length,
                                &(ClassFileOptions){.trusted = true, .newest_version = JAVA_25}, &(ClassFileError){0});
        hash_map_put(&classes, name, file);
    }
    return file;
}

void world_add(const ClassFile *file) {
    if (find(file->name) == NULL) {
        hash_map_put(&classes, file->name, (void *)file);
    }
}

/* The class under test hides any other of its name. */
static VerifierClass superclass(VerifierHost *host, VerifierClass class) {
    const Symbol *name = ((ClassFile *)class)->super_name;
    return name == NULL ? NULL : name == ((ClassFile *)host->current)->name ? host->current : find(name);
}

static bool has_all_superclasses(VerifierHost *host, ClassFile *file) {
    for (uint32_t depth = 0; file != NULL && depth < MAX_HIERARCHY_DEPTH; depth++) {
        if (file->super_name == NULL) {
            return true;
        }
        file = superclass(host, file);
    }
    return false;
}

static VerifierClass load(VerifierHost *verifier_host, const Symbol *name) {
    Host *host = CONTAINER_OF(verifier_host, Host, host);
    size_t used = strlen(host->verdict->loaded);
    snprintf(host->verdict->loaded + used, sizeof(host->verdict->loaded) - used, "%s ", name->text);
    host->missing = name;
    return has_all_superclasses(verifier_host, find(name)) ? find(name) : NULL;
}

static const Symbol *name_of(UNUSED VerifierHost *host, VerifierClass class) {
    return ((ClassFile *)class)->name;
}

static bool is_interface(UNUSED VerifierHost *host, VerifierClass class) {
    return (((ClassFile *)class)->access_flags & ACC_INTERFACE) != 0;
}

static const uint16_t *member_flags(const ClassFile *file, const Symbol *name, const Symbol *descriptor) {
    for (uint32_t i = 0; i < file->field_count; i++) {
        if (file->fields[i].name == name && file->fields[i].descriptor == descriptor) {
            return &file->fields[i].access_flags;
        }
    }
    for (uint32_t i = 0; i < file->method_count; i++) {
        if (file->methods[i].name == name && file->methods[i].descriptor == descriptor) {
            return &file->methods[i].access_flags;
        }
    }
    return NULL;
}

static bool is_protected_elsewhere(VerifierHost *host, VerifierClass class, const Symbol *name,
                                   const Symbol *descriptor) {
    const Symbol *current = name_of(host, host->current);
    for (; class != NULL; class = superclass(host, class)) {
        const uint16_t *flags = member_flags(class, name, descriptor);
        if (flags != NULL) {
            const Symbol *holder = name_of(host, class);
            return (*flags & ACC_PROTECTED) != 0 && (package_length(holder) != package_length(current) ||
                                                     memcmp(holder->text, current->text, package_length(holder)) != 0);
        }
    }
    return false;
}

Verdict world_verify(const ClassFile *file) {
    Verdict verdict = {0};
    Host host = {{(VerifierClass)file, load, name_of, is_interface, superclass, is_protected_elsewhere},
                 &verdict,
                 file->super_name};
    bool can_link = has_all_superclasses(&host.host, host.host.current);
    verdict.passed = can_link && class_file_verify(file, &host.host, &verdict.error);
    if (!verdict.passed && (!can_link || verdict.error.exception == NULL)) {
        class_file_error_begin(&verdict.error, NOT_FOUND);
        class_file_error_add(&verdict.error, "%s", host.missing->text);
    }
    return verdict;
}

/* The maps must agree with what the table of opcodes says about an instruction's operands. */
static void check_map(const ClassFile *file, const Code *code, const ReferenceMaps *maps, const Bytecode *bytecode) {
    ReferenceMap map = reference_map_at(maps, bytecode->bci);
    StackEffect effect = bytecode_stack_effect(file, bytecode);
    GUARANTEE(effect.popped_slots <= map.stack_depth);
    uint32_t slot = map.stack_depth - effect.popped_slots;
    GUARANTEE(slot + effect.pushed_slots <= code->max_stack && map.local_count <= code->max_locals);
    for (const char *letter = opcodes[bytecode->opcode].pops; *letter >= 'A' && *letter <= 'Z'; letter++) {
        GUARANTEE(reference_map_has_stack_slot(&map, slot) == (*letter == 'A'));
        slot += *letter == 'J' || *letter == 'D' ? 2 : 1;
    }
    if ((opcodes[bytecode->opcode].flags & BYTECODE_LOADS) != 0) {
        GUARANTEE(reference_map_has_local(&map, bytecode->index) == (bytecode->opcode == OP_ALOAD));
    }
}

static void analyze(Arena *scratch, const ClassFile *file, const MethodInfo *method, bool describe_nulls) {
    const Code *code = code_without_subroutines(scratch, method->code, &(ClassFileError){0});
    GUARANTEE(code != NULL);
    ReferenceMaps *maps = reference_maps_compute(file, method, code);
    const Flow *flow = flow_build(scratch, code);
    for (uint32_t bci = 0; bci < code->length; bci += bytecode_length(code->bytes, bci)) {
        if (flow->blocks[flow->block_at[bci]].is_reachable) {
            Bytecode bytecode = bytecode_decode(code->bytes, bci);
            check_map(file, code, maps, &bytecode);
            if (describe_nulls && bci < KB) {
                free(null_message_describe(file, method, code, bci));
                GUARANTEE(code_line_number(code, bci) >= -1);
            }
        }
    }
    free(maps);
    annotation_is_present(file, method->annotations, "Labsent/Annotation;");
}

Verdict world_examine(const uint8_t *bytes, size_t length, bool describe_nulls) {
    Arena scratch = {0};
    Verdict verdict = {0};
    const ClassFile *file =
        class_file_parse(&scratch, bytes, length, &(ClassFileOptions){.newest_version = JAVA_25}, &verdict.error);
    if (file != NULL) {
        verdict = world_verify(file);
    }
    for (uint32_t i = 0; verdict.passed && i < file->method_count; i++) {
        if (file->methods[i].code != NULL) {
            analyze(&scratch, file, &file->methods[i], describe_nulls);
        }
    }
    arena_free(&scratch);
    return verdict;
}
