package dev.dbtdiff.warehouse.duckdb;

/** Writes a profile's words into DuckDB's SQL. */
final class DuckDbQuoting {
    private DuckDbQuoting() {}

    static String literal(String text) {
        return "'" + text.replace("'", "''") + "'";
    }

    static String identifier(String name) {
        return '"' + name.replace("\"", "\"\"") + '"';
    }

    /** For a name that dbt pastes into SQL as it stands, so that the profile may have put it in quotes. */
    static String pastedName(String name) {
        return identifier(unquoted(name));
    }

    static String unquoted(String text) {
        if (!text.matches("(?s)\".*\"|'.*'")) {
            return text;
        }
        String quote = text.substring(0, 1);
        return text.substring(1, text.length() - 1).replace(quote + quote, quote);
    }
}
