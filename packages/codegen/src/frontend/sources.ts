/** Parses kernel sources and resolves their top-level names. Syntax alone: no type checker runs. */
import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { Node, Project, ts, type SourceFile, type StringLiteral } from 'ts-morph';
import { readText } from '../spec/read-text.js';
import { reject, rejectConstruct } from './reject.js';

export const PRIMITIVES_MODULE = '@warpsmith/codegen/kernel';

/** The package of an import such as `@warpsmith/slabhash/kernel`. */
export function packageOfView(specifier: string): string | undefined {
  return specifier === PRIMITIVES_MODULE
    ? undefined
    : /^(@warpsmith\/[a-z]+)\/kernel$/.exec(specifier)?.[1];
}

/** A declaration, the import of a structure, or the name of a primitive. */
export type Definition = Node | string;

interface Names {
  readonly visible: Map<string, Definition>;
  readonly exported: Map<string, Definition>;
}

export class Sources {
  private readonly project = new Project({ skipLoadingLibFiles: true });
  private readonly tables = new Map<SourceFile, Names>();
  private readonly parsed = new Map<string, SourceFile>();

  open(path: string): SourceFile {
    const known = this.project.getSourceFile(path);
    if (known) return this.checked(known);
    const text = readText(path, 'kernel').replace(/\r\n?/g, '\n');
    return this.checked(this.project.createSourceFile(path, text, { overwrite: true }));
  }

  /** A source that exists only in memory. `name` stands for its path in errors. */
  parse(name: string, text: string): SourceFile {
    const key = `${name}\n${text}`;
    const options = { useInMemoryFileSystem: true, skipLoadingLibFiles: true };
    const file =
      this.parsed.get(key) ?? new Project(options).createSourceFile(resolve(`${name}.ts`), text);
    this.parsed.set(key, file);
    return this.checked(file);
  }

  private checked(file: SourceFile): SourceFile {
    const parsed = file.compilerNode as { parseDiagnostics?: ts.DiagnosticWithLocation[] };
    const fault = parsed.parseDiagnostics?.[0];
    if (fault) {
      const problem = ts.flattenDiagnosticMessageText(fault.messageText, ' ');
      reject(file, problem, 'correct the TypeScript syntax', fault.start);
    }
    return file;
  }

  visibleIn(file: SourceFile): ReadonlyMap<string, Definition> {
    return this.namesOf(file).visible;
  }

  exportsOf(file: SourceFile): ReadonlyMap<string, Definition> {
    return this.namesOf(file).exported;
  }

  /** The file at `path` and all that it imports. */
  closureOf(path: string): ReadonlySet<SourceFile> {
    const files = new Set([this.open(path)]);
    for (const file of files) {
      for (const link of [...file.getImportDeclarations(), ...file.getExportDeclarations()]) {
        const from = link.getModuleSpecifier();
        const text = from?.getLiteralText() ?? PRIMITIVES_MODULE;
        if (text !== PRIMITIVES_MODULE && !packageOfView(text)) files.add(this.follow(from!));
      }
    }
    return files;
  }

  private namesOf(file: SourceFile): Names {
    const known = this.tables.get(file);
    if (known) return known;
    const names: Names = { visible: new Map(), exported: new Map() };
    this.tables.set(file, names);
    // Own declarations go in first, so that files may import each other.
    const statements = file.getStatements();
    const isLink = (node: Node): boolean =>
      Node.isImportDeclaration(node) || Node.isExportDeclaration(node);
    try {
      for (const statement of statements.filter((s) => !isLink(s))) this.declare(statement, names);
      for (const statement of statements.filter(isLink)) this.link(statement, names);
    } catch (error) {
      // A half-filled table would let the next compilation pass.
      this.tables.clear();
      throw error;
    }
    return names;
  }

  private declare(statement: Node, names: Names): void {
    const isNamed =
      Node.isFunctionDeclaration(statement) ||
      Node.isInterfaceDeclaration(statement) ||
      Node.isTypeAliasDeclaration(statement);
    if (!isNamed && !Node.isVariableStatement(statement)) rejectConstruct(statement);
    if (!isNamed && statement.getDeclarationKind() !== 'const') {
      reject(statement, 'kernels have no global variables', 'use `const`, or keep it in a buffer');
    }
    for (const declaration of isNamed ? [statement] : statement.getDeclarations()) {
      const name = declaration.getName() ?? 'default';
      names.visible.set(name, declaration);
      if (statement.hasExportKeyword()) names.exported.set(name, declaration);
    }
  }

  private link(statement: Node, names: Names): void {
    const isImport = Node.isImportDeclaration(statement);
    if (!isImport && !Node.isExportDeclaration(statement)) return;
    const from = statement.getModuleSpecifier();
    const specifiers = isImport ? statement.getNamedImports() : statement.getNamedExports();
    if (!from || specifiers.length === 0 || specifiers.some((s) => s.getAliasNode())) {
      reject(statement, 'only plain named imports are supported', "write `{ name } from '…'`");
    }
    for (const specifier of specifiers) {
      const name = specifier.getName();
      const definition =
        from.getLiteralText() === PRIMITIVES_MODULE
          ? name
          : isImport && packageOfView(from.getLiteralText())
            ? specifier
            : this.exportsOf(this.follow(from)).get(name);
      if (!definition) {
        reject(specifier, `${from.getText()} does not export \`${name}\``, 'export it there');
      }
      (isImport ? names.visible : names.exported).set(name, definition);
    }
  }

  private follow(from: StringLiteral): SourceFile {
    const folder = dirname(from.getSourceFile().getFilePath());
    const path = resolve(folder, from.getLiteralText().replace(/(\.[jt]s)?$/, '.ts'));
    if (!from.getLiteralText().startsWith('.') || !existsSync(path)) {
      const fix = `import a kernel source by its relative path, or '${PRIMITIVES_MODULE}'`;
      reject(from, `cannot import ${from.getText()}`, fix);
    }
    return this.open(path);
  }
}
