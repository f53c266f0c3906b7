package dev.dbtdiff.server.settings;

import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.DefaultValue;

/**
 * Slack's incoming webhooks.
 *
 * @param webhook the default, for messages that have no channel with a webhook
 * @param channels by the name that a model gives in {@code meta.channel}
 */
public record SlackSettings(
        @Nullable Secret webhook, @DefaultValue Map<String, Secret> channels) {

    public SlackSettings {
        if (webhook != null) {
            Require.url("webhook", webhook.reveal());
        }
        Map<String, Secret> byName = new HashMap<>();
        channels.forEach((name, url) -> {
            Require.url("channels." + name, url.reveal());
            byName.put(plain(name), url);
        });
        channels = Map.copyOf(byName);
    }

    /** The channel that takes a model's message: its own if that has a webhook, else "" for the default. */
    public String route(@Nullable String channel) {
        return channel != null && channels.containsKey(plain(channel)) ? plain(channel) : "";
    }

    public Optional<Secret> webhookOf(String route) {
        return Optional.ofNullable(route.isEmpty() ? webhook : channels.get(route));
    }

    private static String plain(String channel) {
        return channel.strip().replaceFirst("^#", "").toLowerCase(Locale.ROOT);
    }
}
