/** Whether a host is this machine by its very spelling. No name but `localhost` is, and nothing is looked up. */
export function isLoopback(host: string): boolean {
  return /^(?:localhost\.?|::1|(?:::ffff:)?127(?:\.(?:25[0-5]|2[0-4]\d|1?\d?\d)){3})$/i.test(host);
}
