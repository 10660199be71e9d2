import type { HostConfig } from "../../config/model.js";
import { refuse } from "../../problems/refusal.js";
import type { Source } from "../model.js";
import { LocalSource } from "./local.js";
import { RemoteSource } from "./remote.js";

/** The desired state that the host's config names. */
export function openSource(config: HostConfig): Source {
  if (config.git !== undefined) return new RemoteSource(config.git, config);
  if (config.dir !== undefined) return new LocalSource(config.dir, config);
  return refuse(
    "no_desired_state",
    "no desired state is named; pass --dir, or set dir or [git] url in the config file (panelsync init makes one)",
  );
}
