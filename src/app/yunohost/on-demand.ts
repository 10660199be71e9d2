import type { AppSource } from "../model.js";
import { type PartsOptions, yunohostSource } from "./source.js";

/**
 * The parts of YunoHost. With nothing to manage there are none, so their code is left alone until there is a file to
 * warn of or a name to check.
 */
export function partsOnDemand(options: PartsOptions): AppSource {
  let made: AppSource | undefined;
  const source = (): AppSource => (made ??= yunohostSource(options));
  if (options.config.yunohost?.manage.length) return source();
  return {
    list: () => [],
    find: () => undefined,
    whyNot: (id) => (id.startsWith("yunohost/") ? source().whyNot?.(id) : undefined),
    names: (type) => source().names?.(type) ?? [],
    watched: [],
  };
}
