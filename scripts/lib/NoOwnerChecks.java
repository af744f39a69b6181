import java.lang.instrument.ClassFileTransformer;
import java.lang.instrument.Instrumentation;
import java.security.ProtectionDomain;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;

/**
 * A Java agent for the secured test cluster. Under Kerberos, Hadoop checks who owns a worker's local
 * files, with a native library that Maven's artifacts lack. This turns off that check, and no other.
 */
public final class NoOwnerChecks implements ClassFileTransformer {
  public static void premain(String options, Instrumentation jvm) {
    jvm.addTransformer(new NoOwnerChecks());
  }

  @Override
  public byte[] transform(
      ClassLoader loader, String name, Class<?> old, ProtectionDomain domain, byte[] bytes) {
    if (!"org/apache/hadoop/io/SecureIOUtils".equals(name)) return null;
    ClassWriter writer = new ClassWriter(0);
    ClassVisitor patcher =
        new ClassVisitor(Opcodes.ASM9, writer) {
          @Override
          public MethodVisitor visitMethod(
              int access, String name, String type, String signature, String[] exceptions) {
            return new Unsecured(super.visitMethod(access, name, type, signature, exceptions));
          }
        };
    new ClassReader(bytes).accept(patcher, 0);
    return writer.toByteArray();
  }

  /** Answers each call of {@code isSecurityEnabled()} with false. */
  private static final class Unsecured extends MethodVisitor {
    Unsecured(MethodVisitor next) {
      super(Opcodes.ASM9, next);
    }

    @Override
    public void visitMethodInsn(int code, String owner, String name, String type, boolean face) {
      if (name.equals("isSecurityEnabled")) super.visitInsn(Opcodes.ICONST_0);
      else super.visitMethodInsn(code, owner, name, type, face);
    }
  }
}
