// What typed code may ask of dom.js.

export type Child = Node | string | false | null | undefined;
export type Children = (Child | Child[])[];

type Tag<Selector> = Selector extends `${infer Name}.${string}` ? Name : Selector;
type Built<Selector> = HTMLElementTagNameMap[Tag<Selector> & keyof HTMLElementTagNameMap];
type Properties<Element> = Partial<Omit<Element, "style">> & { style?: Partial<CSSStyleDeclaration> };

export function el<Selector extends string>(selector: Selector, properties?: Properties<Built<Selector>>, ...children: Children): Built<Selector>;
export function fill(element: Element, ...children: Children): void;
export function icon(name: string): SVGElement;
export function iconButton(name: string, label: string, onclick: () => void, key?: string): HTMLButtonElement;
export function counted(count: number, noun: string): string;
