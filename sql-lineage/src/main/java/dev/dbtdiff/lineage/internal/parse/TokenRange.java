package dev.dbtdiff.lineage.internal.parse;

/** Neighbouring tokens, by index: {@code from} is the first, and {@code to} the one after the last. */
public record TokenRange(int from, int to) {
    public int size() {
        return to - from;
    }

    public boolean isEmpty() {
        return to <= from;
    }

    public TokenRange startingAt(int index) {
        return new TokenRange(index, to);
    }

    public TokenRange endingAt(int index) {
        return new TokenRange(from, index);
    }
}
