/** Gives this thread the globals that the core's script expects. It sees one core, on any machine. */
export function imitateBrowser(): void {
  const globals = { self: globalThis, location: { href: '' }, navigator: { hardwareConcurrency: 1 } };
  // Node has a navigator of its own from release 21 on, which can be redefined but not assigned.
  for (const [name, value] of Object.entries(globals))
    Object.defineProperty(globalThis, name, { value, configurable: true, writable: true });
}
