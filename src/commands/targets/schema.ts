import { TueCommand } from '../../cli/command.js';
import { jsonFlag } from '../../cli/flags.js';
import { KINDS } from '../../installers/kinds.js';
import { recipeJsonSchema } from '../../schema/json-schema.js';

export default class Schema extends TueCommand {
  static override summary = 'Print a JSON Schema for install.yaml, for editors';
  static override examples = ['tue targets schema > .install.schema.json'];
  static override flags = jsonFlag;

  async run(): Promise<void> {
    await this.parse(Schema);
    // Not printJson: masking would take the patterns for URLs with credentials.
    this.print([JSON.stringify(recipeJsonSchema(KINDS), null, 2)]);
  }
}
