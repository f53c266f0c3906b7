package dev.dbtdiff.core.internal.compare;

import dev.dbtdiff.core.internal.sql.ColumnType;
import dev.dbtdiff.core.internal.sql.ColumnType.Family;
import dev.dbtdiff.core.internal.sql.Dialect;
import dev.dbtdiff.core.internal.sql.Operand;
import dev.dbtdiff.core.internal.sql.Sql;
import java.util.List;

/**
 * A column in a form that can stand in one relation with the other side's, and be grouped. Numbers and times stay as they
 * are. Anything else becomes text, with a hash beside it where equal values can have different texts.
 */
public record CarriedColumn(Dialect dialect, ComparedColumn column) {

    /** Starts the name of a column that holds production's version of another. */
    public static final String BEFORE = "o";

    private static final int MAX_LENGTH = 500;

    public boolean isText() {
        return !column.type().isNumber() && !column.type().isTime();
    }

    public ColumnType type() {
        return isText() ? dialect.textType() : column.type();
    }

    /** The names of its one or two columns. */
    List<String> names() {
        return hashed() ? List.of(name(), identityName()) : List.of(name());
    }

    public String name() {
        return column.alias();
    }

    /** Select-list items for {@link #names}. */
    public List<String> items(String value) {
        String item = (isText() ? dialect.plainText(dialect.text(value, column.type())) : value) + " AS " + name();
        Operand operand = new Operand(dialect.comparable(value, column.type()), column.type());
        return hashed() ? List.of(item, dialect.hash(List.of(operand)) + " AS " + identityName()) : List.of(item);
    }

    /** The name of the column that tells whether two values are the same: the hash if there is one, else the value. */
    String identityName() {
        return hashed() ? "d" + column.index() : name();
    }

    ColumnType identityType() {
        return hashed() ? ColumnType.BIGINT : type();
    }

    /** The SQL to group by, in a relation where its columns' names have this prefix. */
    public String groupKey(String prefix) {
        return isText() && !hashed() ? dialect.comparable(prefix + name(), type()) : prefix + identityName();
    }

    /** A carried value as people read it. */
    public String text(String value) {
        return isText() ? value : dialect.text(value, type());
    }

    public String shortText(String value) {
        return isText() ? Sql.shortened(dialect, value, MAX_LENGTH) : text(value);
    }

    private boolean hashed() {
        return column.type().is(Family.JSON) || column.type().is(Family.OTHER);
    }
}
