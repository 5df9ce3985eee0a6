/** The options are invalid, or do not suit the data. The message names the key. */
export class ConfigurationError extends Error {
  override readonly name = 'ConfigurationError';
}

/** The data, or a snapshot, cannot be used at all. A single bad row is skipped instead. */
export class InputError extends Error {
  override readonly name = 'InputError';
}
