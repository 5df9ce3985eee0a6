/** Whether a location names a file, and is no address with a scheme. */
export function isPath(location: string): boolean {
  return !/^[a-z][a-z\d+.-]+:\/\//i.test(location);
}

export function isTopic(location: string): boolean {
  return /^kafka:\/\//i.test(location);
}
