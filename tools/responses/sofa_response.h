/* One measurement of a SOFA file of impulse responses, in any convention whose data type is FIR. */
#ifndef CAVEA_TOOLS_RESPONSES_SOFA_RESPONSE_H
#define CAVEA_TOOLS_RESPONSES_SOFA_RESPONSE_H

#include "tools/responses/response_file.h"

/* As response_file_read, but `which` is needed. The receivers are the channels, each after its
 * Data.Delay in whole samples. */
bool sofa_response_read(struct stored_response *response, const char *path, const char *which,
                        struct error *error);

#endif
