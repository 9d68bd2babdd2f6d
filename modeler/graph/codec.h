/* A cell's operators as bytes: a signature, the format's version, the key, the numbers in
 * little-endian order, and a checksum. */
#ifndef CAVEA_MODELER_GRAPH_CODEC_H
#define CAVEA_MODELER_GRAPH_CODEC_H

#include "modeler/graph/operators.h"

GByteArray *operators_encode(const struct operators *operators);

/* Takes any bytes. NULL unless they are whole, of this version, and of this key and count. */
struct operators *operators_decode(const uint8_t *bytes, size_t size, uint64_t key,
                                   uint32_t port_count);

/* What the last eight bytes must hold, for the bytes before them. */
uint64_t operators_checksum(const uint8_t *bytes, size_t size);

#endif
