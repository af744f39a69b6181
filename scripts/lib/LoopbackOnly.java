import java.lang.instrument.ClassFileTransformer;
import java.lang.instrument.Instrumentation;
import java.security.ProtectionDomain;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;

/**
 * A Java agent that binds every socket of its JVM to the loopback address. Hadoop's shuffle service
 * and MapReduce's application master listen on all interfaces, and have no setting against it.
 */
public final class LoopbackOnly implements ClassFileTransformer {
  private static final String ADDRESS = "java/net/InetAddress";
  private static final String BIND =
      "bind(Ljava/net/ProtocolFamily;Ljava/io/FileDescriptor;L" + ADDRESS + ";I)V";
  private static final int ADDRESS_ARGUMENT = 2;

  private boolean patched;

  public static void premain(String options, Instrumentation jvm) throws Exception {
    Class<?> net = Class.forName("sun.nio.ch.Net", false, null);
    LoopbackOnly agent = new LoopbackOnly();
    jvm.addTransformer(agent, true);
    jvm.retransformClasses(net);
    jvm.removeTransformer(agent);
    if (!agent.patched) throw new IllegalStateException("This Java's sockets cannot be confined.");
  }

  @Override
  public byte[] transform(
      ClassLoader loader, String name, Class<?> old, ProtectionDomain domain, byte[] bytes) {
    if (!"sun/nio/ch/Net".equals(name)) return null;
    ClassWriter writer = new ClassWriter(ClassWriter.COMPUTE_MAXS);
    new ClassReader(bytes).accept(new BindPatcher(writer), 0);
    return writer.toByteArray();
  }

  /** Opens Net.bind with {@code address = InetAddress.getLoopbackAddress()}. */
  private final class BindPatcher extends ClassVisitor {
    BindPatcher(ClassVisitor next) {
      super(Opcodes.ASM9, next);
    }

    @Override
    public MethodVisitor visitMethod(
        int access, String name, String type, String signature, String[] exceptions) {
      MethodVisitor method = super.visitMethod(access, name, type, signature, exceptions);
      if (BIND.equals(name + type)) {
        method.visitMethodInsn(
            Opcodes.INVOKESTATIC, ADDRESS, "getLoopbackAddress", "()L" + ADDRESS + ";", false);
        method.visitVarInsn(Opcodes.ASTORE, ADDRESS_ARGUMENT);
        patched = true;
      }
      return method;
    }
  }
}
