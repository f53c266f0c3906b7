package dev.dbtdiff.lineage.internal.parse;

import java.util.ArrayList;
import java.util.List;

/** A bracket that {@link Terms} is inside. */
final class Bracket {
    final String symbol;
    /** The lower-case word before the bracket, which is usually a function's name. Empty if there is none. */
    final String function;

    final TokenRange inside;
    final boolean aggregated;
    /** The parameters of a lambda or a list comprehension. */
    final List<String> parameters = new ArrayList<>();

    int argument;
    int argumentStart;
    boolean pastKey;
    boolean filtered;

    Bracket(String symbol, String function, TokenRange inside, boolean aggregated) {
        this.symbol = symbol;
        this.function = function;
        this.inside = inside;
        this.aggregated = aggregated;
        this.argumentStart = inside.from();
    }

    boolean awaitsKey() {
        return symbol.equals("{") && !pastKey;
    }
}
