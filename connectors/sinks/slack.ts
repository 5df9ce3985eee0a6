import { escapeControls, shorten } from '../../src/records/text.js';
import type { ReceiverType } from './receiver.js';

const LONGEST_TEXT = 3000;
const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;' };

/** An incoming webhook. Markup and links are off, so that a key such as `<!channel>` is only text. */
export const slack: ReceiverType = {
  body({ alert: { kind, key, partition }, source, sentence }) {
    const place = `${source}${partition === undefined ? '' : `/${partition}`}${key === null ? '' : ` [${shorten(key, 200)}]`}`;
    const text = shorten(escapeControls(`${kind} in ${place}: ${sentence}`), LONGEST_TEXT);
    return {
      text: text.replace(/[&<>]/g, (character) => ENTITIES[character]),
      mrkdwn: false,
      parse: 'none',
      unfurl_links: false,
      unfurl_media: false,
    };
  },
};
