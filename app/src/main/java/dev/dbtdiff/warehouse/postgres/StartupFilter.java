package dev.dbtdiff.warehouse.postgres;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.FilterOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;

/**
 * Takes the time zone out of the driver's start-up message. The driver has no switch for that, and once a zone has been
 * sent, only a superuser can learn which one the server would have given.
 */
final class StartupFilter extends FilterOutputStream {
    /**
     * The bytes for the message's length and the protocol's major and minor version. Names and values follow, each
     * ended by a zero.
     */
    private static final int HEADER = 8;

    private static final int MAJOR_VERSION = 3;

    private boolean started;

    StartupFilter(OutputStream out) {
        super(out);
    }

    /** The driver writes each message in one piece. */
    @Override
    public void write(byte[] bytes, int offset, int length) throws IOException {
        // A bare header asks for encryption. If the server declines, the start-up message is still to come.
        if (started || length <= HEADER) {
            out.write(bytes, offset, length);
            return;
        }
        started = true;
        ByteBuffer message = ByteBuffer.wrap(bytes, offset, length).slice();
        if (message.getInt(0) == length && message.getShort(Integer.BYTES) == MAJOR_VERSION) {
            byte[] kept = withoutTimeZone(new String(bytes, offset + HEADER, length - HEADER, ISO_8859_1));
            out.write(ByteBuffer.allocate(HEADER + kept.length)
                    .putInt(HEADER + kept.length)
                    .putInt(message.getInt(Integer.BYTES))
                    .put(kept)
                    .array());
        } else {
            out.write(bytes, offset, length);
        }
    }

    private static byte[] withoutTimeZone(String parameters) {
        String[] words = parameters.split("\0", -1);
        StringBuilder kept = new StringBuilder();
        for (int i = 0; i + 1 < words.length && !words[i].isEmpty(); i += 2) {
            if (!words[i].equals("TimeZone")) {
                kept.append(words[i]).append('\0').append(words[i + 1]).append('\0');
            }
        }
        return kept.append('\0').toString().getBytes(ISO_8859_1);
    }
}
