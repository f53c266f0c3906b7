package dev.dbtdiff.core.internal.redshift;

import dev.dbtdiff.core.RelationName;
import dev.dbtdiff.core.Source;
import dev.dbtdiff.core.internal.jdbc.Restriction;
import dev.dbtdiff.core.internal.jdbc.Session;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Finds row-level security and masking, also under a view, from a plan and the catalog. It reads no rows. */
final class RedshiftPolicies {
    private static final Pattern SECURE_SCAN = Pattern.compile("\\b(RLS|LF) SecureScan\\b");
    private static final Pattern MASKED_COLUMN = Pattern.compile("\"([^\".]+)[^\"]*\"");
    private static final String UNMASK = "Detach it from this user and its roles";

    /** Which roles a user has through other roles is not listed, so a policy on any role counts. */
    static final String MASKS = "SELECT schema_name, table_name, output_columns"
            + " FROM svv_attached_masking_policy WHERE grantee_type <> 'user' OR grantee = CURRENT_USER";

    private RedshiftPolicies() {}

    /** @param askForMasks false if this user is known to be refused the list of masking policies */
    static List<Restriction> of(Session session, Source source, boolean askForMasks) throws SQLException {
        String plan = plan(session, source);
        List<Restriction> found = new ArrayList<>();
        Matcher scan = SECURE_SCAN.matcher(plan);
        if (scan.find()) {
            found.add(
                    scan.group(1).equals("RLS")
                            ? new Restriction("row-level security", null, "Grant IGNORE RLS to a role of this user")
                            : new Restriction("a Lake Formation filter", null, "Grant it every row and column"));
        }
        if (!askForMasks) {
            return found;
        }
        try {
            found.addAll(session.attempt(MASKS, rows -> masks(rows, source, plan)));
        } catch (SQLException unlisted) {
            // Most users are shown no masking policies, and some may not even ask. A lost connection fails again here.
            session.recover();
        }
        return found;
    }

    private static String plan(Session session, Source source) throws SQLException {
        try {
            return plan(session, "*", source);
        } catch (SQLException error) {
            if (!RedshiftCatalog.refusedForNesting(error)) {
                throw error;
            }
            session.recover();
            return plan(session, "1", source);
        }
    }

    private static String plan(Session session, String columns, Source source) throws SQLException {
        String from = new RedshiftDialect().from(source);
        return session.attempt("EXPLAIN SELECT " + columns + " FROM " + from + " dbt_diff_source", rows -> {
            StringBuilder lines = new StringBuilder();
            while (rows.next()) {
                lines.append(rows.getString(1)).append('\n');
            }
            return lines.toString();
        });
    }

    private static List<Restriction> masks(ResultSet rows, Source source, String plan) throws SQLException {
        List<Restriction> found = new ArrayList<>();
        while (rows.next()) {
            String table = rows.getString(2).strip();
            String policy = "a masking policy on " + table;
            if (source instanceof Source.Table side && isNamed(side.name(), table)) {
                String schema = rows.getString(1).strip();
                if (side.name()
                        .schema()
                        .map(own -> own.text().equalsIgnoreCase(schema))
                        .orElse(true)) {
                    MASKED_COLUMN
                            .matcher(rows.getString(3))
                            .results()
                            .forEach(column -> found.add(new Restriction(policy, column.group(1), UNMASK)));
                    continue;
                }
            }
            if (scansUnderAView(plan, table)) {
                found.add(new Restriction(policy, null, UNMASK));
            }
        }
        return found;
    }

    private static boolean isNamed(RelationName relation, String table) {
        return relation.table().text().equalsIgnoreCase(table);
    }

    /**
     * Whether the plan scans a table of this name below a view. A plan has no schemas, but the side's own scan is
     * recognised by its alias.
     */
    private static boolean scansUnderAView(String plan, String table) {
        return Pattern.compile("Scan on \"?" + Pattern.quote(table) + "\"? (?!dbt_diff_source\\b)")
                .matcher(plan)
                .find();
    }
}
