/* A sound card in a process of its own. PortAudio lists the cards once, and cannot start afresh
 * after its JACK server has died, so a card that has come back is reached in this way. */
#ifndef CAVEA_RENDERER_DEVICE_CARD_PROCESS_H
#define CAVEA_RENDERER_DEVICE_CARD_PROCESS_H

#include "renderer/device/device.h"

/* `fill` keeps the configuration's rate and channels, whatever the card's are; the device's own
 * configuration tells the card's rate. The card must have `fewest_channels`. */
struct device *device_open_card_process(const char *name, const struct device_config *config,
                                        int fewest_channels, struct error *error);

/* Call it first in main. In a process that was started for a card, it never returns. */
void card_process_serve(int argc, char **argv);

#endif
