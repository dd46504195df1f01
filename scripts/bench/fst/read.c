// `read FILE PREFIX` counts, with GTKWave's reader, the changes of an FST's signals whose names begin with PREFIX.
#include <stdio.h>
#include <string.h>
#include "fstapi.h"

static void count(void *total, uint64_t time, fstHandle signal, const unsigned char *value) { ++*(uint64_t *)total; }

int main(int argc, char **argv) {
  void *dump = argc == 3 ? fstReaderOpen(argv[1]) : NULL;
  if (!dump) return 1;
  for (struct fstHier *entry; (entry = fstReaderIterateHier(dump));) {
    if (entry->htyp == FST_HT_VAR && !strncmp(entry->u.var.name, argv[2], strlen(argv[2])))
      fstReaderSetFacProcessMask(dump, entry->u.var.handle);
  }
  uint64_t total = 0;
  fstReaderIterBlocks(dump, count, &total, NULL);
  printf("%llu\n", (unsigned long long)total);
  fstReaderClose(dump);
  return 0;
}
