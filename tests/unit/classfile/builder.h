/* Writes class files for tests, faulty ones included. A Check test runs in a process of its own, so there is one class
 * under construction, and nothing is freed. */
#pragma once

#include "classfile/code/bytecode.h"
#include "classfile/error.h"
#include "tests/unit/classfile/world.h"
#include "tests/unit/unit.h"

#define BYTES(...) ((ByteSpan){(const uint8_t[]){__VA_ARGS__}, sizeof((const uint8_t[]){__VA_ARGS__})})
#define NO_BYTES ((ByteSpan){0})
/* Inside BYTES. They evaluate their argument more than once, which is harmless for constants: equal ones are shared. */
#define U2(value) (uint8_t)((value) >> 8), (uint8_t)(value)
#define U4(value) U2((uint32_t)(value) >> 16), U2(value)

typedef struct {
    uint16_t flags;         /* 0 stands for ACC_STATIC */
    const char *name;       /* null stands for "run" */
    const char *descriptor; /* null stands for "()V" */
    uint16_t stack, locals;
    ByteSpan code;      /* without it there is no Code attribute */
    ByteSpan handlers;  /* without their count */
    ByteSpan stack_map; /* with its count */
    ByteSpan code_attributes[2];
    ByteSpan attribute;
} TestMethod;

typedef struct {
    uint16_t version, minor_version, flags;
    uint16_t this_index, super_index;
} TestClass;

/* Begins `public class Test`, of version 61. The result may be changed until the class is finished. */
TestClass *begin_class(void);

uint16_t add_constant(ByteSpan bytes);
uint16_t add_utf8(const char *text);
uint16_t add_class(const char *name);
uint16_t add_name_and_type(const char *name, const char *descriptor);
uint16_t add_member(ConstantTag tag, const char *class_name, const char *name, const char *descriptor);
#define FIELD(...) U2(add_member(CONSTANT_FIELDREF, __VA_ARGS__))
#define METHOD(...) U2(add_member(CONSTANT_METHODREF, __VA_ARGS__))
#define CLASS(name) U2(add_class(name))

ByteSpan attribute(const char *name, ByteSpan contents);
ByteSpan join(ByteSpan first, ByteSpan second);
ByteSpan repeat(ByteSpan bytes, uint32_t count);

void add_interface(const char *name);
void add_field(uint16_t flags, const char *name, const char *descriptor, ByteSpan field_attribute);
void add_method(TestMethod method);
void add_attribute(const char *name, ByteSpan contents);

ByteSpan finish_class(void);
/* Finishes the class, which must be well formed. */
const ClassFile *parse_class(void);

/* These finish the class and examine it. `text` is a part of the expected message. */
#define EXPECT_ACCEPTED() expect_verdict(__FILE__, __LINE__, NULL, "")
#define EXPECT_REFUSED(exception, text) expect_verdict(__FILE__, __LINE__, exception, text)
Verdict expect_verdict(const char *file, int line, const char *exception, const char *text);
