/* Mock files of /proc and /sys, in a temporary folder. */
#pragma once

/* Makes the folders on the way too. */
void write_file(const char *root, const char *name, const char *text);
void remove_folder(const char *root);
