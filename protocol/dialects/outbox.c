#include "protocol/dialects/outbox.h"

void outbox_clear(struct outbox *outbox)
{
    array_free(outbox->bytes);
    array_free(outbox->ends);
}

size_t outbox_start(const struct outbox *outbox, size_t datagram)
{
    return datagram ? outbox->ends.items[datagram - 1] : 0;
}

size_t outbox_open_bytes(const struct outbox *outbox)
{
    return outbox->bytes.count - outbox_start(outbox, outbox->ends.count);
}

void outbox_close(struct outbox *outbox)
{
    if (outbox_open_bytes(outbox))
        array_push(outbox->ends, outbox->bytes.count);
}

void outbox_add_text(struct outbox *outbox, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    g_autofree char *text = g_strdup_vprintf(format, values);
    va_end(values);
    size_t length = strlen(text);
    array_append(outbox->bytes, text, length);
    outbox_close(outbox);
}

void outbox_add_message(struct outbox *outbox, const char *address, lo_message arguments)
{
    osc_serialise(&outbox->bytes, address, arguments);
    outbox_close(outbox);
}

void outbox_add_to_bundle(struct outbox *outbox, const char *address, lo_message arguments)
{
    if (!outbox_open_bytes(outbox))
        osc_begin_bundle(&outbox->bytes);
    uint32_t size = GUINT32_TO_BE((uint32_t)lo_message_length(arguments, address));
    array_append(outbox->bytes, &size, sizeof size);
    osc_serialise(&outbox->bytes, address, arguments);
}
