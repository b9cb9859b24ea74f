/* Writes a field as a PNG picture. The pixels are stored uncompressed, so no library is needed. */
#ifndef PICTURE_H
#define PICTURE_H

#include <stdint.h>
#include <stdio.h>

typedef struct {
    FILE *file;
    uint32_t crc, adler_low, adler_high;
} png_writer;

static void png_byte(png_writer *png, uint32_t value) {
    fputc((int)(value & 255), png->file);
    png->crc ^= value & 255;
    for (int bit = 0; bit < 8; bit++) png->crc = (png->crc >> 1) ^ (png->crc & 1 ? 0xedb88320u : 0);
}

static void png_word(png_writer *png, uint32_t value) {
    for (int shift = 24; shift >= 0; shift -= 8) png_byte(png, value >> shift);
}

static void png_pixel_byte(png_writer *png, uint32_t value) {
    png_byte(png, value);
    png->adler_low = (png->adler_low + value) % 65521;
    png->adler_high = (png->adler_high + png->adler_low) % 65521;
}

static void png_begin_chunk(png_writer *png, const char *type, uint32_t length) {
    png_word(png, length);
    png->crc = 0xffffffffu;
    while (*type) png_byte(png, (uint32_t)*type++);
}

static void png_end_chunk(png_writer *png) { png_word(png, ~png->crc); }

/* values[y][x] runs from 0 (blue) to 1 (sand), with y upward. Each cell is zoom pixels wide.
 * Returns 0 on success. */
static int write_picture(const char *path, const double *values, uint32_t nx, uint32_t ny, uint32_t zoom) {
    static const double low[3] = {16, 52, 110}, high[3] = {252, 226, 150};
    const uint32_t width = nx * zoom, height = ny * zoom, row_bytes = 1 + 3 * width;
    png_writer png = {fopen(path, "wb"), 0, 1, 0};
    if (!png.file) return 1;

    fputs("\x89PNG\r\n\x1a\n", png.file);
    png_begin_chunk(&png, "IHDR", 13);
    png_word(&png, width);
    png_word(&png, height);
    png_word(&png, 0x08020000); /* 8-bit RGB */
    png_byte(&png, 0);
    png_end_chunk(&png);

    /* A zlib stream with one stored block per row. */
    png_begin_chunk(&png, "IDAT", 2 + height * (5 + row_bytes) + 4);
    png_byte(&png, 0x78);
    png_byte(&png, 0x01);
    for (uint32_t row = 0; row < height; row++) {
        const uint32_t block[5] = {row + 1 == height, row_bytes, row_bytes >> 8, ~row_bytes, ~row_bytes >> 8};
        for (int n = 0; n < 5; n++) png_byte(&png, block[n]);
        png_pixel_byte(&png, 0);
        for (uint32_t byte = 0; byte < 3 * width; byte++) {
            const double value = values[(ny - 1 - row / zoom) * nx + byte / 3 / zoom];
            png_pixel_byte(&png, (uint32_t)(low[byte % 3] + value * (high[byte % 3] - low[byte % 3])));
        }
    }
    png_word(&png, png.adler_high << 16 | png.adler_low);
    png_end_chunk(&png);

    png_begin_chunk(&png, "IEND", 0);
    png_end_chunk(&png);
    const int failed = ferror(png.file);
    return fclose(png.file) || failed;
}

#endif
