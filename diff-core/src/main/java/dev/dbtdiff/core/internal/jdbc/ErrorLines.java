package dev.dbtdiff.core.internal.jdbc;

import dev.dbtdiff.core.Source;
import dev.dbtdiff.core.internal.sql.Dialect;
import java.util.OptionalInt;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Finds an error's line in the user's query. The warehouse gives its place in our whole statement, in which that query
 * starts on the second line.
 */
final class ErrorLines {
    private static final Pattern LINE = Pattern.compile("(?:\\n\\s*LINE|error line) (\\d{1,9})\\b");
    private static final Pattern CHARACTER = Pattern.compile("\\n\\s*Position: (\\d{1,9})");

    private ErrorLines() {}

    static OptionalInt inQuery(Source.Query query, Dialect dialect, String message) {
        String statement = "SELECT * FROM " + dialect.from(query);
        Matcher line = LINE.matcher(message);
        Matcher character = CHARACTER.matcher(message);
        int inSent = 0;
        if (line.find()) {
            inSent = Integer.parseInt(line.group(1)) - 1;
        } else if (character.find()) {
            inSent = breaks(statement, Integer.parseInt(character.group(1)));
        }
        if (inSent < 1) {
            return OptionalInt.empty();
        }
        // An unfinished query fails at our closing bracket, and blank lines before the query are not sent.
        int last = breaks(statement, statement.length()) - 1;
        int blank = query.sql().length() - query.sql().stripLeading().length();
        return OptionalInt.of(Math.min(inSent, last) + breaks(query.sql(), blank));
    }

    private static int breaks(String text, int characters) {
        return (int) text.codePoints().limit(characters).filter(c -> c == '\n').count();
    }
}
