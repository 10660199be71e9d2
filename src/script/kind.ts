export function scriptPath(app: { readonly dir: string }): string {
  return `${app.dir}/scripts/config`;
}

/**
 * What a `scripts/config` is, from its text: only the `default` lines, a script that speaks the `protocol` of
 * version 1.0, or `other` code, which may act on any argument.
 */
export function scriptKind(source: string): "default" | "protocol" | "other" {
  const usual =
    /^\s*(?:(?:(?:source|\.)\s+(["']?)\/usr\/share\/yunohost\/helpers\1|ynh_abort_if_errors|ynh_app_config_run\s+("?)\$(?:[1@]|\{[1@]\})\2)(?:\s+#.*|\s*)|#.*)?$/s;
  if (source.split("\n").every((line) => usual.test(line))) return "default";
  const code = source.replace(/"[^"\n]*"|'[^'\n]*'|(?:^|[ \t])#.*/gm, " ");
  return /\b_?ynh_app_config_run(?!\w|\s*[({])/.test(code) ? "protocol" : "other";
}
