within GridConverter;
package Icons "Icons that several classes share"
  extends GridConverter.Icons.Package;
end Icons;
