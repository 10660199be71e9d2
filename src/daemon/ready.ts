import { describeFailure, run } from "../system/process.js";
import { log } from "./log.js";

/**
 * Returns what tells systemd that we are ready. Node cannot write to its datagram socket, so `systemd-notify` does; it
 * exits only once systemd has read the message. No other child gets the socket, lest it speak for the service.
 */
export function claimReadiness(): () => Promise<void> {
  const { NOTIFY_SOCKET } = process.env;
  delete process.env.NOTIFY_SOCKET;
  return async () => {
    if (NOTIFY_SOCKET === undefined) return;
    const ran = await run(["systemd-notify", "--ready"], { timeout: 30_000, env: { ...process.env, NOTIFY_SOCKET } });
    if (ran.failure !== undefined) log("error", `systemd-notify ${describeFailure(ran)}`);
  };
}
