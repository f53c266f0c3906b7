package dev.dbtdiff.setup.doctor;

import dev.dbtdiff.core.DiffException;
import dev.dbtdiff.core.DiffOptions;
import dev.dbtdiff.core.QueryControl;
import dev.dbtdiff.core.RelationName;
import dev.dbtdiff.core.Source;
import dev.dbtdiff.core.Warehouse;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.manifest.Manifest;
import dev.dbtdiff.manifest.Node;
import dev.dbtdiff.warehouse.BuildTarget;
import dev.dbtdiff.warehouse.ConnectionSettings;
import dev.dbtdiff.warehouse.Profiles;
import dev.dbtdiff.warehouse.SupportedWarehouse;
import dev.dbtdiff.warehouse.SupportedWarehouses;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;

/** Checks that the role cannot write to production, since dbt runs a pull request's macros with it. It tries no write. */
final class WriteCheck {
    private static final String REMEDY =
            " A pull request's macros run with it, so use a role that only reads: see docs/preview.md#a-read-only-target.";

    private WriteCheck() {}

    /** The schemas that production's manifest names, or else the schema of production's target. */
    static List<String> productionSchemas(Profiles profiles, Optional<Manifest> production) {
        return production
                .map(manifest -> manifest.nodes().values().stream()
                        .filter(Project::hasTable)
                        .flatMap(node -> schemaOf(node).stream()))
                .orElseGet(() -> profiles.productionTarget().map(BuildTarget::schema).stream())
                .distinct()
                .toList();
    }

    /** @param required whether to warn too when the warehouse cannot tell */
    static void run(
            Checkup checkup,
            Warehouse warehouse,
            QueryControl control,
            ConnectionSettings settings,
            List<String> schemas,
            boolean required) {
        Optional<SupportedWarehouse> kind = SupportedWarehouses.forUrl(settings.url());
        List<String> plain = schemas.stream()
                .filter(schema -> schema.matches("\\w+"))
                .map(schema -> schema.toLowerCase(Locale.ROOT))
                .toList();
        Optional<Boolean> writes = kind.filter(any -> !plain.isEmpty())
                .flatMap(
                        known -> known.writeGrantsQuery(plain.stream().collect(Collectors.joining("', '", "('", "')"))))
                .flatMap(query -> hasRows(warehouse, query, control));
        Map<String, String> options =
                kind.map(SupportedWarehouse::readOnlyOptions).orElse(Map.of());
        if (writes.orElse(false)) {
            checkup.warning("This role can write to production (" + Checkup.firstFew(plain) + ")." + REMEDY);
        } else if (writes.isPresent()) {
            checkup.ok("Found no grant that lets this role write to production (" + Checkup.firstFew(plain) + ").");
        } else if (!options.isEmpty()
                && options.entrySet().stream()
                        .allMatch(option -> option.getValue()
                                .equalsIgnoreCase(settings.properties().get(option.getKey())))) {
            checkup.ok("This target opens the database only to read.");
        } else if (required) {
            checkup.warning((options.isEmpty()
                            ? "doctor cannot tell whether this role can write to production."
                            : "This target can write to production.")
                    + REMEDY);
        }
    }

    private static Optional<Boolean> hasRows(Warehouse warehouse, String query, QueryControl control) {
        try {
            return Optional.of(warehouse
                            .profile(
                                    new Source.Query(query),
                                    DiffOptions.builder().build(),
                                    control)
                            .rows()
                    > 0);
        } catch (DiffException catalogIsClosed) {
            return Optional.empty();
        }
    }

    private static Optional<String> schemaOf(Node node) {
        return Project.relation(node).flatMap(RelationName::schema).map(RelationName.Part::text);
    }
}
