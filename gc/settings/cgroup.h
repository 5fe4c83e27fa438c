/* Limits that the process's cgroups set, in version 1 or 2. */
#pragma once

/* The least value that `limit_in` reads from the folder of the process's cgroup and from those that enclose it, or
 * infinity. `root` is prefixed to all paths; it is "" outside tests. */
double gc_cgroup_limit(const char *root, const char *controller, double (*limit_in)(const char *folder));
