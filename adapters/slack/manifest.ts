export const SCOPES = [
  'app_mentions:read',
  'channels:history',
  'channels:read',
  'chat:write',
  'commands',
  'files:read',
  'files:write',
  'groups:history',
  'groups:read',
  'im:history',
  'im:write',
  'mpim:history',
  'usergroups:read',
  'users:read',
];

/** The Slack app that Errand needs. `command` has its slash. */
export function manifest(command: string) {
  return {
    display_information: { name: 'Errand', description: 'Runs coding agents and scripts, and sees every job through.' },
    features: {
      app_home: { home_tab_enabled: true, messages_tab_enabled: true, messages_tab_read_only_enabled: false },
      bot_user: { display_name: 'Errand', always_online: true },
      slash_commands: [
        { command, description: 'Start or manage a job', usage_hint: 'a prompt, or help', should_escape: true },
      ],
    },
    oauth_config: { scopes: { bot: SCOPES } },
    settings: {
      socket_mode_enabled: true,
      interactivity: { is_enabled: true },
      event_subscriptions: {
        bot_events: [
          'app_home_opened',
          'app_mention',
          'message.channels',
          'message.groups',
          'message.im',
          'message.mpim',
        ],
      },
    },
  };
}

/** Opens Slack's page for a new app, with the manifest filled in. */
export function manifestLink(command: string): string {
  return `https://api.slack.com/apps?new_app=1&manifest_json=${encodeURIComponent(JSON.stringify(manifest(command)))}`;
}
