/* Reads a command's line: its name, and then words that are options (name or name=value) or values by place. */
#include "base/vector.h"
#include "inspect/attach/commands.h"
#include "vm/call.h"
#include "vm/exception.h"
#include "vm/library.h"
#include "vm/object/string.h"
#include "vm/thread/handle.h"

#include <stdarg.h>
#include <string.h>

typedef VECTOR(const char *) Words;

bool command_refuse(FILE *out, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vfprintf(out, format, arguments);
    va_end(arguments);
    fputc('\n', out);
    return false;
}

bool command_report_exception(Thread *thread, FILE *out) {
    if (!thread_has_exception(thread)) {
        return true;
    }
    HANDLE_SCOPE(thread);
    Handle exception = handle_new(thread, exception_take(thread));
    GcRef string = call_named(thread, library.object, "toString", "()Ljava/lang/String;", exception).ref;
    bool has_text = gc_ref_is_null(exception_take(thread)) && !gc_ref_is_null(string);
    char *text = has_text ? string_to_utf8(thread, string) : class_external_name(class_of(handle_get(exception)));
    command_refuse(out, "%s", text);
    free(text);
    return false;
}

const Command *command_find(const char *name) {
    for (const Command *command = commands; command->manual.name != NULL; command++) {
        if (strcmp(command->manual.name, name) == 0) {
            return command;
        }
    }
    return NULL;
}

const CommandManual *inspect_command_manual(size_t index) {
    return commands[index].manual.name != NULL ? &commands[index].manual : NULL;
}

const char *command_value(const Invocation *call, const char *name) {
    size_t index = 0;
    while (strcmp(call->options[index].name, name) != 0) {
        index++;
    }
    return call->values[index];
}

bool command_is_on(const Invocation *call, const char *name) {
    const char *value = command_value(call, name);
    return value != NULL && strcmp(value, "false") != 0;
}

static bool assign(Invocation *call, const char *word) {
    size_t length = strcspn(word, "=");
    const char **by_place = NULL;
    for (size_t index = 0; call->options[index].name != NULL; index++) {
        const char *name = call->options[index].name;
        if (name[0] == '<') {
            bool is_named = strlen(name) == length + 2 && strncmp(name + 1, word, length) == 0 && word[length] == '=';
            if (is_named) {
                call->values[index] = word + length + 1;
                return true;
            }
            by_place = by_place == NULL && call->values[index] == NULL ? &call->values[index] : by_place;
        } else if (strlen(name) == length && strncmp(name, word, length) == 0) {
            call->values[index] = word[length] == '=' ? word + length + 1 : "true";
            return true;
        }
    }
    if (by_place == NULL || word[0] == '-') {
        return command_refuse(call->out, "Unknown argument '%s' in diagnostic command.", word);
    }
    *by_place = word;
    return true;
}

bool command_run(Thread *thread, const char *name, const char *const *words, size_t count, FILE *out) {
    const Command *command = command_find(name);
    if (command == NULL) {
        return command_refuse(out, "Unknown diagnostic command '%s'. 'help' lists the commands.", name);
    }
    Invocation call = {.thread = thread, .out = out, .options = command->manual.options};
    for (size_t index = 0; index < count; index++) {
        if (!assign(&call, words[index])) {
            return false;
        }
    }
    HANDLE_SCOPE(thread);
    bool has_succeeded = command->run(&call);
    return command_report_exception(thread, out) && has_succeeded;
}

/* In place. Quotes keep spaces in a word. False if one is not closed. */
static bool split(char *text, Words *words) {
    static const char spaces[] = " \t\r\n";
    char quote = '\0';
    while (*(text += strspn(text, spaces)) != '\0') {
        char *end = text;
        VECTOR_PUSH(words, text);
        for (; *text != '\0' && (quote != '\0' || strchr(spaces, *text) == NULL); text++) {
            if (quote == '\0' ? *text == '"' || *text == '\'' : *text == quote) {
                quote = (char)(quote == '\0' ? *text : '\0');
            } else {
                *end++ = *text;
            }
        }
        text += *text != '\0';
        *end = '\0';
    }
    return quote == '\0';
}

bool command_line_runs_java(const char *line) {
    line += strspn(line, " ");
    char *name = memory_format("%.*s", (int)strcspn(line, " \n"), line);
    const Command *command = command_find(name);
    free(name);
    return command != NULL && command->runs_java;
}

bool inspect_run_command(Thread *thread, const char *line, FILE *out) {
    char *text = memory_format("%s", line);
    Words words = {0};
    bool has_succeeded = !split(text, &words) ? command_refuse(out, "A quote is not closed in: %s", line)
                         : words.count == 0
                             ? command_run(thread, "help", NULL, 0, out)
                             : command_run(thread, words.items[0], words.items + 1, words.count - 1, out);
    VECTOR_FREE(&words);
    free(text);
    return has_succeeded;
}
