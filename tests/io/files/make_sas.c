/* Writes the simulated diary.sas7bdat and diary.sas7bcat, which are kept gzipped. Link it with the
   ReadStat sources that pyreadstat 1.3.8 ships: release 1.1.8 loses a catalogue's second format. */
#include <readstat.h>
#include <stdio.h>

static ssize_t put(const void *bytes, size_t n, void *file) { return fwrite(bytes, 1, n, file); }

static readstat_writer_t *start(void) {
    readstat_writer_t *writer = readstat_writer_init();
    readstat_set_data_writer(writer, put);
    readstat_writer_set_file_timestamp(writer, 1700000000);
    return writer;
}

int main(void) {
    readstat_writer_t *writer = start();
    readstat_label_set_t *set = readstat_add_label_set(writer, READSTAT_TYPE_DOUBLE, "PAIN");
    readstat_label_double_value(set, 1, "mild");
    readstat_label_double_value(set, 2, "bad");
    set = readstat_add_label_set(writer, READSTAT_TYPE_STRING, "$SEX");
    readstat_label_string_value(set, "F", "female");
    readstat_label_string_value(set, "M", "male");
    FILE *file = fopen("diary.sas7bcat", "wb");
    readstat_writer_set_file_format_is_64bit(writer, 0);
    if (readstat_begin_writing_sas7bcat(writer, file) || readstat_end_writing(writer)) return 1;
    fclose(file);

    writer = start();
    const char *names[] = {"id", "sex", "pain", "day"}, *formats[] = {"", "$SEX", "PAIN8", "DATE"};
    readstat_variable_t *column[4];
    for (int i = 0; i < 4; i++) {
        readstat_type_t type = i < 2 ? READSTAT_TYPE_STRING : READSTAT_TYPE_DOUBLE;
        column[i] = readstat_add_variable(writer, names[i], type, 8);
        readstat_variable_set_format(column[i], formats[i]);
    }
    file = fopen("diary.sas7bdat", "wb");
    readstat_begin_writing_sas7bdat(writer, file, 3);
    const char *ids[] = {"007", "008", "009"}, *sexes[] = {"M", "F", ""};
    for (int row = 0; row < 3; row++) {
        readstat_begin_row(writer);
        readstat_insert_string_value(writer, column[0], ids[row]);
        readstat_insert_string_value(writer, column[1], sexes[row]);
        if (row < 2) readstat_insert_double_value(writer, column[2], 2 - row);
        else readstat_insert_tagged_missing_value(writer, column[2], 'A');
        readstat_insert_double_value(writer, column[3], 23406 + row);
        readstat_end_row(writer);
    }
    return readstat_end_writing(writer) || fclose(file);
}
