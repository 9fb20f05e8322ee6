// A login through the browser, with a device code (RFC 8628).
import { setTimeout as sleep } from "node:timers/promises";
import { CliError } from "curtaincall";
import { step } from "curtaincall/script";
import open from "open";
import { send } from "./base.ts";

interface DeviceCode {
  device_code: string;
  user_code: string;
  verification_uri_complete: string;
  /** The seconds to wait between polls. */
  interval?: number;
}

const REFUSALS: Record<string, string> = {
  access_denied: "the login was denied in the browser",
  expired_token: "the code has expired",
};

async function pollForToken(apiUrl: URL, code: DeviceCode, signal: AbortSignal): Promise<string> {
  const body = new URLSearchParams({ device_code: code.device_code });
  for (let seconds = code.interval ?? 5; ; ) {
    await sleep(seconds * 1000, undefined, { signal });
    const response = await send(apiUrl, "device/token", { method: "POST", body, signal });
    const answer = (await response.json().catch(() => ({}))) as {
      access_token?: string;
      error?: string;
    };
    const { access_token: token, error = `${response.status}` } = answer;
    if (token) return token;
    if (error === "slow_down") seconds += 5;
    else if (error !== "authorization_pending")
      throw new CliError(REFUSALS[error] ?? `the server answered ${error} for /device/token`);
  }
}

/** Has the user approve this device in the browser, and gives the new token. */
export async function tokenFromBrowser(apiUrl: URL, signal: AbortSignal): Promise<string> {
  const response = await send(apiUrl, "device/code", { method: "POST", signal });
  if (!response.ok) throw new CliError(`the server answered ${response.status} for /device/code`);
  const code = (await response.json()) as DeviceCode;
  const page = new URL(code.verification_uri_complete);
  // `open` would also start a program for a file or another scheme.
  if (page.origin !== apiUrl.origin) throw new CliError(`the login page is not on ${apiUrl.host}`);

  // The address is printed too, because there may be no browser here.
  console.warn(`Confirm the code ${code.user_code} at ${page}`);
  await open(page.href).catch(() => {});
  return step("Wait for your answer in the browser", () => pollForToken(apiUrl, code, signal));
}
