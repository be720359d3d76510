/* usage: host FILE
 *
 * Tokenizes the file's lines on the host, over and over. Prints the number of tokens and the sum of their offsets, for
 * the harness to check, and the megabytes a second of the fastest round. */
#define _POSIX_C_SOURCE 200809L
#include "tokenizers.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { ROUNDS = 8, ROUND_BYTES = 1000000 };

typedef struct {
  char *text;
  size_t length;
} message;

static token tokens[MOST_TOKENS];
static message *messages;
static size_t count, bytes;

static void read_messages(FILE *file) {
  char *line = NULL;
  size_t size;
  for (ssize_t length; (length = getline(&line, &size, file)) > 0; line = NULL) {
    message *grown = realloc(messages, (count + 1) * sizeof *messages);
    if (!grown) exit(EXIT_FAILURE);
    messages = grown;
    line[--length] = '\0';
    messages[count++] = (message){line, (size_t)length};
    bytes += (size_t)length;
  }
  free(line);
}

static double seconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

static double time_round(void) {
  static volatile int result;
  size_t done = 0;
  double start = seconds();
  for (; done < ROUND_BYTES; done += bytes) {
    for (size_t i = 0; i < count; i++) result = tokenize(messages[i].text, messages[i].length, tokens);
  }
  (void)result;
  return (double)done / 1e6 / (seconds() - start);
}

int main(int argc, char **argv) {
  FILE *file = argc == 2 ? fopen(argv[1], "r") : NULL;
  if (!file) return EXIT_FAILURE;
  read_messages(file);
  fclose(file);
  if (!bytes) return EXIT_FAILURE;

  long long found = 0, offsets = 0;
  for (size_t i = 0; i < count; i++) {
    int result = tokenize(messages[i].text, messages[i].length, tokens);
    found += result;
    for (int t = 0; t < result; t++) offsets += tokens[t].start + tokens[t].end;
  }
  double best = 0;
  for (int round = 0; round < ROUNDS; round++) {
    double speed = time_round();
    if (speed > best) best = speed;
  }
  printf("%lld %lld %f\n", found, offsets, best);
  return EXIT_SUCCESS;
}
