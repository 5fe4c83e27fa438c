/* The steps that turn a ClassFile into a Class. None is a safepoint. */
#pragma once

#include "vm/class/method.h"

/* class.c */
void class_make_primitives(void);

/* field_layout.c: makes the fields, and lays out instances and statics. */
void class_build_fields(Class *class);

/* member.c */
void class_index_members(Class *class);

/* method.c */
void class_build_methods(Class *class);
void method_initialize(Method *method, Class *holder, const Symbol *name, const Symbol *descriptor,
                       uint16_t access_flags, MethodKind kind);
/* In the pool's arena, which the caller guards. */
MethodBody *method_body_create(Method *method, Class *pool, const Code *code);
/* Makes the body of a method whose code had its subroutines inlined. */
void method_use_code(Method *method, const Code *code);

/* dispatch.c. The size is needed before the Class exists, so it is worked out from the file. */
typedef struct {
    uint32_t size;
    int32_t *indices;    /* each method's dispatch_index */
    int32_t *overriders; /* for each inherited entry, the position of the method that replaces it, or METHOD_NO_INDEX */
} VtablePlan;

VtablePlan vtable_plan(const ClassFile *file, const Class *super, const Package *package);
void vtable_build(Class *class, const VtablePlan *plan);
void vtable_plan_free(VtablePlan *plan);
/* Whether a method of `package` with the same name and descriptor overrides this one (JVMS 5.4.5). */
bool method_is_overridable_from(const Method *method, const Package *package);

/* JVMS 5.4.3.3: the methods of this name in the superinterfaces that no other of them overrides. */
typedef struct {
    Method *concrete, *second_concrete, *abstract;
} SpecificMethods;
SpecificMethods class_most_specific_methods(const Class *class, const Symbol *name, const Symbol *descriptor);

/* The entries of methods that have no bytecode. */
Slot method_enter_abstract(Thread *thread, Method *method, Slot *arguments);
Slot method_enter_handle_primitive(Thread *thread, Method *primitive, Slot *arguments);
