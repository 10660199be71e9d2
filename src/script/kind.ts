/**
 * What a `scripts/config` is, from its text: only the `default` lines, a script that speaks the `protocol` of
 * version 1.0, or `other` code, which may act on any argument.
 */
export function scriptKind(source: string): "default" | "protocol" | "other" {
  const lines = source.split("\n").flatMap((line) => line.replace(/(?:^|\s)#.*/, "").trim() || []);
  const usual =
    /^(?:(?:source|\.)\s+(["']?)\/usr\/share\/yunohost\/helpers\1|ynh_abort_if_errors|ynh_app_config_run\s+("?)\$(?:[1@]|\{[1@]\})\2)$/;
  if (lines.every((line) => usual.test(line))) return "default";
  const call = /(?:^|[;&|({)]|\b(?:then|else|do)\s)\s*_?ynh_app_config_run(?!\w|\s*[({])/;
  return lines.some((line) => call.test(line)) ? "protocol" : "other";
}
