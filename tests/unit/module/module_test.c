/* The module graph: who may reach a package, and what a dead loader leaves behind. */
#include "tests/unit/unit.h"
#include "vm/load/loader.h"
#include "vm/load/module.h"

#include <stdlib.h>
#include <string.h>

static ClassGroup permanent_group;

static Loader *new_loader(void) {
    Loader *loader = memory_allocate(sizeof(Loader));
    loader->group = &permanent_group;
    module_create_unnamed(loader, memory_format("'test'"), 0);
    return loader;
}

static Module *try_define(Loader *loader, const char *name, const char *package, char **reason) {
    const Symbol *packages[] = {symbol_of(package)};
    return module_define(
        &(ModuleDefinition){.name = symbol_of(name), .loader = loader, .packages = packages, .package_count = 1},
        reason);
}

static Module *define(Loader *loader, const char *name, const char *package) {
    char *reason = NULL;
    Module *module = try_define(loader, name, package, &reason);
    ck_assert_ptr_nonnull(module);
    return module;
}

static void start(void) {
    boot_loader = memory_allocate(sizeof(Loader));
    boot_loader->group = &permanent_group;
    module_initialize();
}

START_TEST(boot_packages_belong_to_java_base_until_it_is_defined) {
    Package *early = package_of_class_name(boot_loader, symbol_of("java/lang/Object"));
    ck_assert_ptr_eq(define(boot_loader, "java.base", "java/lang"), module_java_base);
    ck_assert_ptr_eq(package_find(boot_loader, symbol_of("java/lang")), early);
    ck_assert_ptr_eq(early->module, module_java_base);
    ck_assert_ptr_eq(package_of_class_name(boot_loader, symbol_of("extra/Appended"))->module,
                     boot_loader->unnamed_module);
}
END_TEST

START_TEST(access_needs_both_reading_and_an_export) {
    Loader *loader = new_loader();
    Module *user = define(loader, "user", "u"), *other = define(loader, "other", "o");
    Module *provider = define(loader, "provider", "p");
    Package *package = package_find(loader, symbol_of("p"));
    ck_assert_int_eq(module_access(user, package), MODULE_ACCESS_NOT_READ);
    module_add_reads(user, provider);
    module_add_reads(other, provider);
    ck_assert_int_eq(module_access(user, package), MODULE_ACCESS_NOT_EXPORTED);
    package_export_to(package, user);
    ck_assert_int_eq(module_access(user, package), MODULE_ACCESS_ALLOWED);
    ck_assert_int_eq(module_access(loader->unnamed_module, package), MODULE_ACCESS_NOT_EXPORTED);
    package_export_to(package, NULL);
    ck_assert_int_eq(module_access(loader->unnamed_module, package), MODULE_ACCESS_ALLOWED);
    ck_assert_int_eq(module_access(other, package), MODULE_ACCESS_NOT_EXPORTED);
    package_export_to_all(package);
    ck_assert_int_eq(module_access(other, package), MODULE_ACCESS_ALLOWED);
}
END_TEST

START_TEST(a_refused_module_leaves_nothing) {
    Loader *loader = new_loader();
    define(loader, "first", "shared");
    char *reason = NULL;
    ck_assert_ptr_null(try_define(loader, "second", "shared", &reason));
    ck_assert_ptr_nonnull(strstr(reason, "another module, first"));
    free(reason);
    define(loader, "second", "own");
    ck_assert_ptr_null(try_define(loader, "second", "more", &reason));
    ck_assert_str_eq(reason, "Module second is already defined");
    free(reason);
    ck_assert_ptr_null(package_find(loader, symbol_of("more")));
}
END_TEST

/* Otherwise a new module at the dead one's address would inherit its rights. */
START_TEST(edges_to_a_dead_loader_are_forgotten) {
    Loader *lasting = new_loader(), *dying = new_loader();
    Module *host = define(lasting, "host", "h"), *plugin = define(dying, "plugin", "p");
    Package *package = package_find(lasting, symbol_of("h"));
    module_add_reads(host, plugin);
    package_export_to(package, plugin);
    package_export_to(package, dying->unnamed_module);
    package_export_to(package, lasting->unnamed_module);
    module_release_loader(dying);
    free(dying);
    ck_assert_uint_eq(host->reads.count, 0);
    ck_assert_uint_eq(package->exported_to.count, 1);
    ck_assert_int_eq(module_access(lasting->unnamed_module, package), MODULE_ACCESS_ALLOWED);
}
END_TEST

UNIT_TESTS(module) {
    tcase_add_checked_fixture(tests, start, NULL);
    tcase_add_test(tests, boot_packages_belong_to_java_base_until_it_is_defined);
    tcase_add_test(tests, access_needs_both_reading_and_an_export);
    tcase_add_test(tests, a_refused_module_leaves_nothing);
    tcase_add_test(tests, edges_to_a_dead_loader_are_forgotten);
}
