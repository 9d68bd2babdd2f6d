/* Lets an engine play on a card that has another rate, or fewer outputs. */
#ifndef CAVEA_RENDERER_DEVICE_ADAPTER_H
#define CAVEA_RENDERER_DEVICE_ADAPTER_H

#include "renderer/device/device.h"

struct adapter;

/* Both have the same block and inputs. It calls the engine's `fill` as often as the rates ask. */
struct adapter *adapter_create(const struct device_config *engine, const struct device_config *card,
                               struct error *error);
void adapter_destroy(struct adapter *adapter);

/* Audio thread, for each of the card's blocks. */
void adapter_fill(struct adapter *adapter, const float *input, float *output);

#endif
