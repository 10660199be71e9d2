import { refuse } from "../problems/refusal.js";

/** Replaces each `__NAME__` with the app's setting `name`, and `__APP__` with its id. */
export function fillPlaceholders(text: string, app: string, setting: (name: string) => string | undefined): string {
  return text.replace(/__([A-Z0-9]+(?:_[A-Z0-9]+)*)__/g, (placeholder, capitals: string) => {
    const name = capitals.toLowerCase();
    if (name === "app") return app;
    const installDir = name === "finalpath" || name === "final_path";
    const value = installDir ? (setting("install_dir") ?? setting("final_path") ?? setting(name)) : setting(name);
    if (value !== undefined) return value;
    const missing = installDir ? "install_dir" : name;
    return refuse("setting_missing", `${text} needs the setting "${missing}" for ${placeholder}, and ${app} has none`);
  });
}
