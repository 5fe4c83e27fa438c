/* The output formats. */
#pragma once

#include "tools/gclog/measure/figures.h"

#include <stdio.h>

void write_table(FILE *out, const Figures *figures);
void write_json(FILE *out, const Figures *figures);
void write_page(FILE *out, const Figures *figures);

void write_csv_header(FILE *out);
void write_csv_event(FILE *out, const char *log_name, const Event *event);
