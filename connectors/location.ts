/** Whether a location names a file, and is no address with a scheme. */
export function isPath(location: string): boolean {
  return !/^[a-z][a-z\d+.-]+:\/\//i.test(location);
}
