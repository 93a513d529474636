// Classifies FILE with ELK. Prints "class < parent" for each direct parent, and "class = other" for each equivalent.

import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.log4j.Level;
import org.apache.log4j.Logger;
import org.semanticweb.elk.owlapi.ElkReasonerFactory;
import org.semanticweb.owlapi.apibinding.OWLManager;
import org.semanticweb.owlapi.formats.RDFXMLDocumentFormat;
import org.semanticweb.owlapi.formats.TurtleDocumentFormat;
import org.semanticweb.owlapi.io.FileDocumentSource;
import org.semanticweb.owlapi.model.IRI;
import org.semanticweb.owlapi.model.MissingImportHandlingStrategy;
import org.semanticweb.owlapi.model.OWLClass;
import org.semanticweb.owlapi.model.OWLOntology;
import org.semanticweb.owlapi.model.OWLOntologyIRIMapper;
import org.semanticweb.owlapi.model.OWLOntologyLoaderConfiguration;
import org.semanticweb.owlapi.reasoner.InferenceType;

public class Hierarchy {
    public static void main(String[] arguments) throws Exception {
        Logger.getRootLogger().setLevel(Level.OFF);
        OWLOntology ontology = read(new File(arguments[0]));
        var elk = new ElkReasonerFactory().createReasoner(ontology);
        elk.precomputeInferences(InferenceType.CLASS_HIERARCHY);

        var lines = new StringBuilder();
        for (OWLClass each : ontology.getClassesInSignature()) {
            if (each.isBuiltIn()) continue;
            var equals = elk.getEquivalentClasses(each);
            for (OWLClass other : equals.getEntitiesMinus(each)) lines.append(line(each, "=", other));
            if (equals.isBottomNode()) continue;
            for (OWLClass parent : elk.getSuperClasses(each, true).getFlattened()) lines.append(line(each, "<", parent));
        }
        System.out.write(lines.toString().getBytes("UTF-8"));
        System.out.flush();
        System.exit(0); // ELK's workers would keep the process alive
    }

    // As in rulec, imports are not followed: each is mapped to an empty file.
    private static OWLOntology read(File file) throws Exception {
        Path nothing = Files.createTempFile(file.toPath().toAbsolutePath().getParent(), "import", ".ttl");
        nothing.toFile().deleteOnExit();
        var manager = OWLManager.createOWLOntologyManager();
        manager.getIRIMappers().add((OWLOntologyIRIMapper) imported -> IRI.create(nothing.toFile()));
        var format = file.getName().endsWith(".ttl") ? new TurtleDocumentFormat() : new RDFXMLDocumentFormat();
        var lenient = new OWLOntologyLoaderConfiguration()
            .setMissingImportHandlingStrategy(MissingImportHandlingStrategy.SILENT);
        return manager.loadOntologyFromOntologyDocument(new FileDocumentSource(file, format, null), lenient);
    }

    private static String line(OWLClass left, String relation, OWLClass right) {
        return left.getIRI() + " " + relation + " " + right.getIRI() + "\n";
    }
}
