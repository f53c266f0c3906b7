package dev.dbtdiff.lineage.internal.parse;

import dev.dbtdiff.lineage.types.Token;

/**
 * Whether a word in a call is a unit, as the first {@code day} is in {@code dateadd(day, 1, day)}, and so not a column.
 *
 * @param at the word's index
 */
record UnitArgument(Tokens tokens, Bracket call, int at) {

    boolean isCertain() {
        if (at != call.argumentStart || token(0).kind() != Token.Kind.WORD) {
            return false;
        }
        if (token(0).is("week") && token(1).is("(")) {
            return tokens.inside(at + 1).size() == 1
                    && token(2).value().matches("(mon|tues|wednes|thurs|fri|satur|sun)day");
        }
        boolean first = call.argument == 0;
        if (first && Functions.SYNTAX_FIRST.contains(call.function)) {
            return token(1).is("from") || (token(1).is(",") && call.function.endsWith("convert"));
        }
        if (first && Functions.UNIT_THEN_TWO.contains(call.function)) {
            return token(1).is(",") && tokens.split(call.inside).size() == 3;
        }
        // If two arguments could each be the unit, which one is depends on the warehouse.
        int other = first ? call.inside.to() - 1 : call.inside.from();
        return isPossible() && !tokens.at(other).isAny(Functions.UNITS);
    }

    boolean isPossible() {
        if (!Functions.TAKE_UNITS.contains(call.function) || !token(0).isAny(Functions.UNITS)) {
            return false;
        }
        boolean first = at == call.inside.from() && token(1).is(",");
        // A time zone may follow the unit that a time is cut to.
        boolean ends = at + 1 == call.inside.to() || (token(1).is(",") && call.function.endsWith("stamp_trunc"));
        boolean last = at == call.argumentStart && ends && call.argument > 0;
        Token other = tokens.at(first ? call.inside.to() - 1 : call.inside.from());
        return (first ? !call.function.matches("trunc|last_day|date_add") : last)
                && !(other.kind() == Token.Kind.STRING && call.inside.size() == 3)
                && !(last && other.kind() == Token.Kind.STRING);
    }

    private Token token(int offset) {
        return tokens.at(at + offset);
    }
}
