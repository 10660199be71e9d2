/** How this host runs panelsync, from flags, variables and the config file. Paths are absolute, times in ms. */
export interface HostConfig {
  /** The config file, if one was read. */
  readonly file: string | undefined;
  /** The local desired state. A `--dir` flag or variable switches `git` off. */
  readonly dir: string | undefined;
  readonly appsDir: string;
  readonly stateDir: string;
  readonly host: string;
  readonly repoPanels: boolean;
  readonly committedOnly: boolean;
  readonly reportOnly: boolean;
  readonly git: GitConfig | undefined;
  readonly drift: {
    readonly interval: number;
    readonly schedule: string | undefined;
    readonly reportDir: string;
    readonly keepReports: number;
  };
  /** `reload` is the admin's own command; without it, services are systemd's. */
  readonly services: { readonly reload: readonly string[] | undefined };
  readonly scripts: { readonly timeout: number };
  readonly secrets: {
    /** `[secrets] dir`, then `$CREDENTIALS_DIRECTORY`. */
    readonly dirs: readonly string[];
    readonly ageKey: string | undefined;
    /** The config file and every key or token that it names. None is an app's secret. */
    readonly ownKeys: readonly string[];
  };
  readonly http: HttpConfig | undefined;
  readonly notify: readonly NotifyConfig[];
}

export interface GitConfig {
  readonly url: string;
  /** Without one, the remote's default branch. */
  readonly branch: string | undefined;
  /** The desired state's folder inside the repository; `""` for its root. */
  readonly path: string;
  readonly poll: number;
  /** How long one git command may take. */
  readonly timeout: number;
  readonly sshKey: string | undefined;
  readonly allowedSigners: string | undefined;
  readonly signingKey: string | undefined;
}

export interface HttpConfig {
  readonly hostname: string;
  readonly port: number;
  readonly tokenFile: string | undefined;
  readonly webhookSecretFile: string | undefined;
  /** Further names under which the page may be reached, such as a reverse proxy's. */
  readonly allowedHosts: readonly string[];
}

export type NotifyConfig =
  | { readonly type: "webhook" | "ntfy"; readonly url: string; readonly tokenFile: string | undefined }
  | {
      readonly type: "mail";
      readonly to: readonly string[];
      readonly from: string | undefined;
      readonly sendmail: string;
    }
  | { readonly type: "command"; readonly command: readonly string[] };
