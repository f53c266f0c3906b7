package dev.dbtdiff.report.layout;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Map;
import java.util.TreeMap;
import java.util.function.IntFunction;

/** Fits a document into a number of bytes by leaving out whole sections, never by cutting one. */
public final class SizeBudget<P extends Comparable<P>> {
    private static final String BETWEEN = "\n\n";

    private final Map<P, String> accepted = new TreeMap<>();
    private int bytesLeft;
    private int dropped;

    public SizeBudget(int bytes) {
        bytesLeft = bytes;
    }

    /**
     * Adds a section if it fits. Callers offer the most important sections first, and the document has them in the
     * order of their places.
     */
    public void offer(P place, String section) {
        if (!tryAdd(place, section)) {
            dropped++;
        }
    }

    public boolean tryAdd(P place, String section) {
        int bytes = bytes(section);
        if (section.isEmpty() || bytes > bytesLeft) {
            return section.isEmpty();
        }
        bytesLeft -= bytes;
        accepted.merge(place, section, (earlier, later) -> earlier + BETWEEN + later);
        return true;
    }

    /** Takes as many of the items as fit, halving their number until they do. Returns how many that is. */
    public int offerSome(P place, int items, IntFunction<String> sectionOfFirst) {
        int taken = items;
        while (taken > 0 && !tryAdd(place, sectionOfFirst.apply(taken))) {
            taken /= 2;
        }
        dropped += taken < items ? 1 : 0;
        return taken;
    }

    /** Also keeps the section within {@code mostBytes}, to leave room for the sections that are offered later. */
    public int offerSome(P place, int items, int mostBytes, IntFunction<String> sectionOfFirst) {
        int fitting = items;
        while (fitting > 0 && bytes(sectionOfFirst.apply(fitting)) > mostBytes) {
            fitting /= 2;
        }
        dropped += fitting < items ? 1 : 0;
        return offerSome(place, fitting, sectionOfFirst);
    }

    /** The bytes that a section takes, with the blank line after it. */
    public static int bytes(String section) {
        return section.getBytes(UTF_8).length + BETWEEN.length();
    }

    public int bytesLeft() {
        return bytesLeft;
    }

    public void release(int bytes) {
        bytesLeft += bytes;
    }

    public boolean droppedAny() {
        return dropped > 0;
    }

    public String text() {
        return String.join(BETWEEN, accepted.values()) + "\n";
    }
}
