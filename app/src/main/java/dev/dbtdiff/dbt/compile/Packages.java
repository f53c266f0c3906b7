package dev.dbtdiff.dbt.compile;

import dev.dbtdiff.config.InputException;
import dev.dbtdiff.dbt.jinja.Jinja;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/**
 * The packages that one version of the project asks for.
 *
 * @param local the folder of each, by its name
 * @param remote the entries that must be downloaded, its local packages' too
 */
record Packages(Path installed, Map<String, Path> local, Set<Object> remote, Set<Object> locked) {

    static Packages of(Path project, Jinja jinja) {
        PackageSettings own = PackageSettings.in(project, jinja);
        Map<String, Path> local = new TreeMap<>();
        Set<Object> remote = new HashSet<>(own.remotePackages());
        Deque<String> unread = new ArrayDeque<>(own.localPackages());
        while (!unread.isEmpty()) {
            Path folder = project.resolve(unread.pop()).normalize();
            PackageSettings declared = PackageSettings.in(folder, jinja);
            if (!declared.name().matches("\\w+") || !Files.exists(folder.resolve(PackageSettings.PROJECT))) {
                throw new InputException("The local package " + folder.getFileName()
                        + " has no dbt_project.yml with a plain `name`. Check its path in packages.yml.");
            }
            if (local.putIfAbsent(declared.name(), folder) == null) {
                remote.addAll(declared.remotePackages());
                unread.addAll(declared.localPackages());
            }
        }
        return new Packages(project.resolve(own.packagesPath()), local, remote, own.locked());
    }

    boolean downloadsTheSameAs(Packages other) {
        return remote.equals(other.remote) && locked.equals(other.locked);
    }

    boolean hasDownloads() throws IOException {
        return downloads().size() >= Math.max(remote.size(), locked.size());
    }

    /** Whether each local package is installed as a link. One that was copied in may lack the latest edits. */
    boolean hasLocalLinks() throws IOException {
        for (Map.Entry<String, Path> each : local.entrySet()) {
            Path link = installed.resolve(each.getKey());
            if (!Files.exists(link) || !Files.isSameFile(link, each.getValue())) {
                return false;
            }
        }
        return true;
    }

    /**
     * Links in the packages that another version has downloaded. Like {@link #linkLocal}, it writes, so use it only on
     * a copy of the project.
     */
    void linkDownloads(Packages source) throws IOException {
        for (Path download : source.downloads()) {
            Folders.link(installed.resolve(source.installed.relativize(download)), download);
        }
    }

    void linkLocal() throws IOException {
        for (Map.Entry<String, Path> each : local.entrySet()) {
            Folders.link(installed.resolve(each.getKey()), each.getValue());
        }
    }

    List<Path> downloads() throws IOException {
        return Folders.foldersIn(installed).stream()
                .filter(folder -> !local.containsKey(String.valueOf(folder.getFileName())))
                .toList();
    }
}
