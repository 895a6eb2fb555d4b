import { isUtf8 } from 'node:buffer';
import { parseXml, XmlError, type XmlElement } from '@rgrove/parse-xml';
import { TueError, type Origin } from '../base/error.js';
import { LIMITS } from '../base/limits.js';
import { decodeText } from '../base/text.js';

export interface XmlFile {
  root: XmlElement;
  locate(element: XmlElement): Origin;
  /** What this reader has let pass, and ROS's own tools refuse. */
  flaws(): (Origin & { message: string })[];
}

function decode(bytes: Buffer): string {
  const declared = /^\s*<\?xml[^>]*encoding=["']((?:iso|windows|latin|cp)[\w-]*)/i.exec(
    bytes.toString('latin1', 0, 200),
  );
  try {
    return decodeText(bytes, declared?.[1]);
  } catch {
    // An encoding that Node does not know. Names are ASCII, so UTF-8 reads them as well.
    return decodeText(bytes);
  }
}

/** Entities are plain text here: none may name a file or another entity, so none can grow or read anything. */
function entityResolver(text: string, file: string): (reference: string) => string | undefined {
  const declared = [...text.matchAll(/<!ENTITY\s+([\w.-]+)\s+(?:"([^"]*)"|'([^']*)')?/g)];
  const byReference = new Map(declared.map((match) => [`&${match[1]};`, match]));
  let uses = 0;
  return (reference) => {
    const match = byReference.get(reference);
    if (!match) return undefined;
    const value = match[2] ?? match[3];
    const refuse = (why: string): TueError =>
      new TueError('manifest', `the XML entity ${reference} ${why}`, {
        origin: { file, line: text.slice(0, match.index).split('\n').length },
      });
    if (value === undefined || /[&<%]/.test(value)) {
      throw refuse('is not plain text; nested and external entities are refused');
    }
    if (value.length > LIMITS.xmlEntityLength) {
      throw refuse(`is longer than the limit of ${LIMITS.xmlEntityLength} characters`);
    }
    if (++uses > LIMITS.xmlEntities) {
      throw refuse(`is used past the limit of ${LIMITS.xmlEntities} entities`);
    }
    return value;
  };
}

/** catkin_pkg reads every manifest as UTF-8, whatever it declares. */
function flawsOf(bytes: Buffer, file: string): ReturnType<XmlFile['flaws']> {
  const flaws = [];
  if (/^\s+<\?xml\s/.test(decode(bytes))) {
    flaws.push({
      file,
      line: 1,
      message: 'nothing may stand before <?xml ...?>, not even a blank line',
    });
  }
  const index = bytes
    .toString('latin1')
    .split('\n')
    .findIndex((line) => line.includes('\0') || !isUtf8(Buffer.from(line, 'latin1')));
  if (index >= 0) {
    flaws.push({
      file,
      line: index + 1,
      message: 'this is not UTF-8, the only encoding that catkin_pkg reads',
    });
  }
  return flaws;
}

export function parseXmlFile(bytes: Buffer, file: string): XmlFile {
  // The declaration has done its work, and must not be an error where blank lines stand before it.
  const text = decode(bytes).replace(/^\s*<\?xml\s[^>]*\?>/, (declaration) =>
    declaration.replace(/[^\n]/g, ' '),
  );
  try {
    const { root } = parseXml(text, {
      includeOffsets: true,
      resolveUndefinedEntity: entityResolver(text, file),
    });
    if (!root) {
      throw new TueError('manifest', 'the file holds no XML element', {
        origin: { file, line: 1 },
      });
    }
    const lineStarts = [0, ...[...text.matchAll(/\n/g)].map(({ index }) => index + 1)];
    return {
      root,
      flaws: () => flawsOf(bytes, file),
      locate({ start }): Origin {
        let [low, high] = [0, lineStarts.length];
        while (high - low > 1) {
          const middle = (low + high) >> 1;
          if ((lineStarts[middle] ?? 0) <= start) low = middle;
          else high = middle;
        }
        return { file, line: low + 1, column: start - (lineStarts[low] ?? 0) + 1 };
      },
    };
  } catch (error) {
    if (error instanceof RangeError) {
      throw new TueError('manifest', 'the XML nests too deeply', { origin: { file, line: 1 } });
    }
    if (!(error instanceof XmlError)) throw error;
    const message = error.message.replace(/ \(line \d+, column \d+\)[^]*/, '');
    throw new TueError('manifest', `invalid XML: ${message}`, {
      origin: { file, line: error.line, column: error.column },
    });
  }
}
