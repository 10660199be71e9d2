import { isIP } from "node:net";
import type { MiddlewareHandler } from "hono";
import type { HttpConfig } from "../config/model.js";
import { refuse } from "../problems/refusal.js";

/** Refuses a name that someone else may have pointed at this server, and a request that another site made. */
export function sameOrigin({ hostname, allowedHosts }: HttpConfig): MiddlewareHandler {
  const proxies = allowedHosts.map((name) => name.toLowerCase());
  const names = ["localhost", hostname.toLowerCase(), ...proxies];
  return (c, next) => {
    const host = (c.req.header("host") ?? "").toLowerCase();
    const name = host.replace(/:\d+$/, "");
    // An address cannot be rebound, and the port differs behind a tunnel.
    if (!isIP(name.replace(/^\[(.*)\]$/, "$1")) && !names.includes(name) && !proxies.includes(host)) {
      refuse("wrong_host", `the page is not served as "${host}"; add the name to [http] allowed_hosts`);
    }
    const origin = c.req.header("origin")?.replace(/^https?:\/\//, "");
    const site = c.req.header("sec-fetch-site") ?? "none";
    const isLink = c.req.method === "GET" && c.req.path === "/";
    const isOwn = origin === undefined || origin === host || proxies.includes(origin);
    if (!isOwn || !(isLink || site === "none" || site === "same-origin")) {
      refuse("cross_site", "a request from another site is refused; a proxy's name belongs in [http] allowed_hosts");
    }
    return next();
  };
}
