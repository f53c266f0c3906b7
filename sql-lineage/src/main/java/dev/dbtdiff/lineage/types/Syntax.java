package dev.dbtdiff.lineage.types;

import java.util.Set;

/**
 * How one warehouse spells SQL. Every syntax has {@code 'strings'}, {@code "names"}, doubled quotes as escapes, and both
 * standard comments; its rules say how it departs from that.
 */
public record Syntax(Casing casing, Set<Rule> rules) {
    /** For a warehouse whose rules are not known. */
    public static final Syntax STANDARD =
            of(Casing.IGNORED, Rule.BACKTICK_NAMES, Rule.ALIASES_HIDE_COLUMNS, Rule.AMBIGUITY_REFUSED);

    public Syntax {
        rules = Set.copyOf(rules);
    }

    public static Syntax of(Casing casing, Rule... rules) {
        return new Syntax(casing, Set.of(rules));
    }

    public boolean has(Rule rule) {
        return rules.contains(rule);
    }

    /** A name in the quotes that this warehouse reads as a name's. */
    public String quote(String name) {
        if (!has(Rule.DOUBLE_QUOTED_STRINGS)) {
            return '"' + name.replace("\"", "\"\"") + '"';
        }
        return '`'
                + (has(Rule.BACKSLASH_IN_NAMES)
                        ? name.replace("\\", "\\\\").replace("`", "\\`")
                        : name.replace("`", "``"))
                + '`';
    }

    public enum Rule {
        BACKTICK_NAMES,
        /** {@code `a.b`} is two names. */
        DOTS_SPLIT_QUOTED_NAMES,
        /** The first part of a table's name may hold dashes without quotes, as in {@code my-project.sales.orders}. */
        DASHED_NAMES,
        /** {@code "a"} is a string and not a name. */
        DOUBLE_QUOTED_STRINGS,
        /** A backslash escapes the next character of any string. */
        BACKSLASH_ESCAPES,
        /** A backslash escapes in a quoted name, where a doubled quote then escapes nothing. */
        BACKSLASH_IN_NAMES,
        /** A backslash escapes in {@code E'...'}. */
        E_STRINGS,
        /** A backslash does not escape in {@code r'...'}, which ends at the first quote. */
        RAW_STRINGS,
        TRIPLE_QUOTED_STRINGS,
        /** {@code $$...$$} */
        DOLLAR_STRINGS,
        /** {@code $tag$...$tag$} */
        DOLLAR_TAGS,
        NESTED_COMMENTS,
        /** {@code //} starts a comment. */
        SLASH_COMMENTS,
        /** {@code #} starts a comment. */
        HASH_COMMENTS,
        /** A line comment that ends in a backslash takes in the next line. */
        CONTINUED_COMMENTS,
        /** The no-break space and other Unicode spaces separate words. Without this rule they are letters. */
        UNICODE_SPACES,
        /** {@code total: a + b} names a column. Without this rule, a colon starts a path into JSON. */
        PREFIX_ALIASES,
        /**
         * A star leaves the keys of {@code USING} where the left table has them. Without this rule, they come first.
         */
        USING_KEEPS_PLACE,
        /** In GROUP BY and QUALIFY, an alias may hide an input column of the same name. */
        ALIASES_HIDE_COLUMNS,
        /** Text that warehouses read in different ways, such as a backslash before a quote, is refused. */
        AMBIGUITY_REFUSED
    }

    /** When two names are the same name. Only ASCII letters have a case. */
    public enum Casing {
        /** A bare name is read in lower case, and a quoted one as it is. */
        LOWER,
        /** A bare name is read in upper case, and a quoted one as it is. */
        UPPER,
        /** Case never tells names apart. */
        IGNORED,
        /** Case tells relations apart, quoted or not, but never columns. */
        RELATIONS_EXACT;

        /**
         * A key that is equal for two spellings of one column or alias. A name from the warehouse's catalogue counts as
         * quoted.
         */
        public String key(String name, boolean quoted) {
            return switch (this) {
                case LOWER -> quoted ? name : shift(name, 'A', 'a');
                case UPPER -> quoted ? name : shift(name, 'a', 'A');
                case IGNORED, RELATIONS_EXACT -> shift(name, 'A', 'a');
            };
        }

        /** As {@link #key}, for one part of a relation's name. */
        public String relationKey(String name, boolean quoted) {
            return this == RELATIONS_EXACT ? name : key(name, quoted);
        }

        private static String shift(String name, char from, char to) {
            char[] letters = name.toCharArray();
            boolean changed = false;
            for (int i = 0; i < letters.length; i++) {
                if (letters[i] >= from && letters[i] < from + 26) {
                    letters[i] = (char) (letters[i] - from + to);
                    changed = true;
                }
            }
            return changed ? new String(letters) : name;
        }
    }
}
