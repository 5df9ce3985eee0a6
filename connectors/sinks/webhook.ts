import type { ReceiverType } from './receiver.js';

/** The alert event itself, with its source and its sentence. */
export const webhook: ReceiverType = {
  body: ({ alert, source, sentence }) => ({ ...alert, source, message: sentence }),
};
